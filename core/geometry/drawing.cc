#include "core/geometry/drawing.h"

#include <algorithm>
#include <array>
#include <utility>

#include "core/constants.h"

namespace fluxmap {
namespace {

struct GaussPoint {
  double t, weight;
};

/// Exact for lines. On an arc, eight panels of three points leave an error near 1e-9.
std::vector<GaussPoint> gauss_rule(bool for_arc) {
  if (!for_arc) return {{0.5 - std::sqrt(1.0 / 12), 0.5}, {0.5 + std::sqrt(1.0 / 12), 0.5}};
  constexpr int panels = 8;
  std::vector<GaussPoint> rule;
  for (int panel = 0; panel < panels; ++panel) {
    for (const GaussPoint& point : {GaussPoint{0.5 - std::sqrt(0.15), 5.0 / 18},
                                    {0.5, 8.0 / 18},
                                    {0.5 + std::sqrt(0.15), 5.0 / 18}}) {
      rule.push_back({(panel + point.t) / panels, point.weight / panels});
    }
  }
  return rule;
}

/// The weight, and its integral along x.
std::pair<double, double> weight_at(double x, Arrangement::Weight weight) {
  if (weight == Arrangement::Weight::one) return {1, x};
  if (weight == Arrangement::Weight::circumference) return {2 * pi * x, pi * x * x};
  return x > 0 ? std::pair{1 / x, std::log(x)} : std::pair{0.0, 0.0};
}

Box painted_box(const Layer& layer) {
  constexpr double beyond_all = 1e100;
  return layer.outside ? Box{{-beyond_all, -beyond_all}, {beyond_all, beyond_all}}
                       : layer.outline->box();
}

}  // namespace

Arrangement::Arrangement(std::vector<Layer> layers, const std::vector<Point>& marks,
                         double tolerance)
    : layers_(std::move(layers)), layer_tree_(layers_, painted_box), tolerance_(tolerance) {
  std::vector<Source> sources;
  std::vector<Point> points;
  for (int layer = 0; layer < std::ssize(layers_); ++layer) {
    for (int curve = 0; curve < std::ssize(layers_[layer].outline->curves()); ++curve)
      points.push_back(curve_of(sources.emplace_back(Source{layer, curve})).from());
  }
  std::ranges::copy(crossings_of(sources), std::back_inserter(points));
  std::ranges::copy(marks, std::back_inserter(points));
  const std::vector<int> numbers = add_vertices(points);
  marked_.assign(numbers.end() - std::ssize(marks), numbers.end());
  const BoxTree vertex_tree(vertices_, box_of_point);
  std::vector<std::vector<int>> pieces_at(vertices_.size());
  for (const Source source : sources) cut_curve(source, vertex_tree, pieces_at);
  for (Piece& piece : pieces_) find_sides(piece);
  std::erase_if(pieces_, [&](const Piece& piece) {
    const auto is_guide = [&](Source source) { return layers_[source.layer].part == Layer::guide; };
    return piece.left == piece.right &&
           (piece.left == Layer::nothing || std::ranges::none_of(piece.sources, is_guide));
  });
  join_needless_cuts();
  drop_unused_vertices();
}

const Curve& Arrangement::curve_of(Source source) const {
  return layers_[source.layer].outline->curves()[source.curve];
}

std::vector<Point> Arrangement::crossings_of(const std::vector<Source>& sources) const {
  const BoxTree tree(sources, [&](Source source) { return curve_of(source).box(); });
  std::vector<Point> points;
  for (const Source source : sources) {
    const Curve& curve = curve_of(source);
    for (const int other : tree.touching(curve.box(), tolerance_)) {
      if (sources[other].layer > source.layer)
        std::ranges::copy(curve.crossings(curve_of(sources[other]), tolerance_),
                          std::back_inserter(points));
    }
  }
  return points;
}

/// Returns the vertex of each point. Of points that are one, the first becomes the vertex.
std::vector<int> Arrangement::add_vertices(const std::vector<Point>& points) {
  const BoxTree tree(points, box_of_point);
  std::vector<int> numbers(points.size(), -1);
  for (std::size_t index = 0; index < points.size(); ++index) {
    if (numbers[index] >= 0) continue;
    numbers[index] = static_cast<int>(vertices_.size());
    vertices_.push_back(points[index]);
    for (const int other : tree.touching(box_of_point(points[index]), 2 * tolerance_)) {
      if (numbers[other] < 0 && norm(points[other] - points[index]) < 2 * tolerance_)
        numbers[other] = numbers[index];
    }
  }
  return numbers;
}

void Arrangement::cut_curve(Source source, const BoxTree& vertex_tree,
                            std::vector<std::vector<int>>& pieces_at) {
  const Curve& curve = curve_of(source);
  std::vector<std::pair<double, int>> cuts;
  for (const int vertex : vertex_tree.touching(curve.box(), 2 * tolerance_)) {
    if (curve.distance(vertices_[vertex]) < 2 * tolerance_)
      cuts.emplace_back(curve.nearest(vertices_[vertex]), vertex);
  }
  std::ranges::sort(cuts);
  for (std::size_t index = 1; index < cuts.size(); ++index) {
    const int from = cuts[index - 1].second;
    const int to = cuts[index].second;
    const Curve stretch(vertices_[from], vertices_[to],
                        curve.sweep() * (cuts[index].first - cuts[index - 1].first));
    const auto twin = std::ranges::find_if(pieces_at[std::min(from, to)], [&](int earlier) {
      const Piece& piece = pieces_[earlier];
      return std::max(piece.from, piece.to) == std::max(from, to) &&
             norm(piece.curve.at(0.5) - stretch.at(0.5)) < 2 * tolerance_;
    });
    if (twin != pieces_at[std::min(from, to)].end()) {
      pieces_[*twin].sources.push_back(source);
    } else {
      pieces_at[std::min(from, to)].push_back(static_cast<int>(pieces_.size()));
      pieces_.push_back({from, to, Layer::nothing, Layer::nothing, stretch, {source}});
    }
  }
}

/// The parts on the two sides of a point. `covers` tells on which of them a layer's outline is.
template <class Covers>
std::array<int, 2> Arrangement::paint(const Point& point, const Covers& covers) const {
  std::array parts{Layer::nothing, Layer::nothing};
  std::array beneath = parts;
  int last_owner = -1;
  for (const int index : layer_tree_.touching(box_of_point(point), 4 * tolerance_)) {
    const Layer& layer = layers_[index];
    if (layer.part == Layer::guide) continue;
    int owner = index;
    while (layers_[owner].part == Layer::hole) --owner;
    if (std::exchange(last_owner, owner) != owner) beneath = parts;
    const std::array<bool, 2> is_inside = covers(index);
    for (const int side : {0, 1}) {
      if (is_inside.at(side) != layer.outside)
        parts.at(side) = owner == index ? layer.part : beneath.at(side);
    }
  }
  return parts;
}

void Arrangement::find_sides(Piece& piece) const {
  const Point middle = piece.curve.at(0.5);
  const auto [left, right] = paint(middle, [&](int index) {
    // An outline has its inside to the left. One that is thinner than the tolerance runs along
    // the piece twice, and so has no inside here.
    int turns = 0;
    bool runs_along = false;
    for (const Source& source : piece.sources) {
      if (source.layer != index) continue;
      const Curve& curve = curve_of(source);
      runs_along = true;
      turns += dot(curve.tangent(curve.nearest(middle)), piece.curve.tangent(0.5)) > 0 ? 1 : -1;
    }
    const bool covers = !runs_along && layers_[index].outline->contains(middle);
    return std::array{covers || turns > 0, covers || turns < 0};
  });
  piece.left = left;
  piece.right = right;
}

/// Hidden outlines leave cuts that would only crowd the mesh.
void Arrangement::join_needless_cuts() {
  std::vector<int> uses(vertices_.size());
  for (const int vertex : marked_) ++uses[vertex];
  for (const Piece& piece : pieces_) {
    ++uses[piece.from];
    ++uses[piece.to];
  }
  const auto same_curve = [](Source a, Source b) {
    return a.layer == b.layer && a.curve == b.curve;
  };
  std::vector<Piece> joined;
  for (Piece& piece : pieces_) {
    if (joined.empty() || joined.back().to != piece.from || uses[piece.from] != 2 ||
        !same_curve(joined.back().sources.front(), piece.sources.front()) ||
        !same_curve(joined.back().sources.back(), piece.sources.back())) {
      joined.push_back(std::move(piece));
      continue;
    }
    Piece& last = joined.back();
    last.to = piece.to;
    last.curve =
        Curve(last.curve.from(), piece.curve.to(), last.curve.sweep() + piece.curve.sweep());
  }
  pieces_ = std::move(joined);
}

/// Numbering by first use keeps the numbers the same for designs that look the same.
void Arrangement::drop_unused_vertices() {
  std::vector<int> new_number(vertices_.size(), -1);
  std::vector<Point> kept;
  const auto renumber = [&](int& vertex) {
    if (new_number[vertex] < 0) {
      new_number[vertex] = static_cast<int>(kept.size());
      kept.push_back(vertices_[vertex]);
    }
    vertex = new_number[vertex];
  };
  for (Piece& piece : pieces_) {
    renumber(piece.from);
    renumber(piece.to);
  }
  for (int& vertex : marked_) renumber(vertex);
  vertices_ = std::move(kept);
}

int Arrangement::part_at(const Point& point) const {
  return paint(point, [&](int index) {
    const bool covers = layers_[index].outline->contains(point);
    return std::array{covers, covers};
  })[0];
}

/// A part ends at its own outline if that runs along the piece, and else at the one that covers it.
Arrangement::Source Arrangement::edge_of(int part, const Piece& piece) const {
  for (const Source& source : piece.sources) {
    if (layers_[source.layer].part == part) return source;
  }
  return piece.sources.back();
}

/// The value is Green's boundary integral. The derivative is the boundary's outward speed, summed
/// along it, which stays right where corners of different parts slide past each other.
std::vector<Dual> Arrangement::sizes(int parts, Weight weight) const {
  static const std::array rules{gauss_rule(false), gauss_rule(true)};
  std::vector<Dual> result(parts, 0.0);
  for (const Piece& piece : pieces_) {
    for (const auto& [part, sign] : {std::pair{piece.left, 1.0}, {piece.right, -1.0}}) {
      if (part == Layer::nothing || part >= parts) continue;
      const Source mover = edge_of(part, piece);
      for (const GaussPoint& gauss :
           rules.at(piece.curve.is_arc() || weight == Weight::inverse_radius ? 1 : 0)) {
        const Point point = piece.curve.at(gauss.t);
        const Point step = sign * gauss.weight * piece.curve.tangent(gauss.t);
        const MovingPoint moving = layers_[mover.layer].outline->follow(mover.curve, point);
        const auto [density, antiderivative] = weight_at(point.x, weight);
        Dual fraction = density * (moving.x * step.y - moving.y * step.x);
        fraction.val() = antiderivative * step.y;
        result[part] += fraction;
      }
    }
  }
  return result;
}

}  // namespace fluxmap
