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

}  // namespace

Arrangement::Arrangement(std::vector<Layer> layers, const std::vector<Point>& marks,
                         double tolerance)
    : layers_(std::move(layers)), tolerance_(tolerance) {
  for (const Layer& layer : layers_) {
    for (const Curve& curve : layer.outline->curves()) add_vertex(curve.from());
  }
  add_crossings();
  for (const Point& mark : marks) marked_.push_back(add_vertex(mark));
  std::vector<std::vector<int>> pieces_at(vertices_.size());
  for (int layer = 0; layer < std::ssize(layers_); ++layer) {
    for (int curve = 0; curve < std::ssize(layers_[layer].outline->curves()); ++curve) {
      cut_curve({layer, curve}, pieces_at);
    }
  }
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

int Arrangement::add_vertex(const Point& point) {
  for (int vertex = 0; vertex < std::ssize(vertices_); ++vertex) {
    const Point apart = vertices_[vertex] - point;
    if (dot(apart, apart) < 4 * tolerance_ * tolerance_) return vertex;
  }
  vertices_.push_back(point);
  return static_cast<int>(vertices_.size()) - 1;
}

void Arrangement::add_crossings() {
  for (auto first = layers_.begin(); first != layers_.end(); ++first) {
    for (auto second = first + 1; second != layers_.end(); ++second) {
      if (!first->outline->box().touches(second->outline->box(), tolerance_)) continue;
      for (const Curve& curve : first->outline->curves()) {
        for (const Curve& other : second->outline->curves()) {
          for (const Point& point : curve.crossings(other, tolerance_)) add_vertex(point);
        }
      }
    }
  }
}

void Arrangement::cut_curve(Source source, std::vector<std::vector<int>>& pieces_at) {
  const Curve& curve = curve_of(source);
  std::vector<std::pair<double, int>> cuts;
  for (int vertex = 0; vertex < std::ssize(vertices_); ++vertex) {
    const Point& point = vertices_[vertex];
    if (curve.box().touches({point, point}, 2 * tolerance_) &&
        curve.distance(point) < 2 * tolerance_) {
      cuts.emplace_back(curve.nearest(point), vertex);
    }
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

void Arrangement::find_sides(Piece& piece) const {
  const Point middle = piece.curve.at(0.5);
  std::pair beneath{Layer::nothing, Layer::nothing};
  for (int index = 0; index < std::ssize(layers_); ++index) {
    const Layer& layer = layers_[index];
    if (layer.part == Layer::guide) continue;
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
    const bool covers = !runs_along && layer.outline->contains(middle);
    const bool is_hole = layer.part == Layer::hole;
    if (!is_hole) beneath = {piece.left, piece.right};
    const auto [left, right] = is_hole ? beneath : std::pair{layer.part, layer.part};
    if ((covers || turns > 0) != layer.outside) piece.left = left;
    if ((covers || turns < 0) != layer.outside) piece.right = right;
  }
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
  int part = Layer::nothing;
  int beneath = Layer::nothing;
  for (const Layer& layer : layers_) {
    if (layer.part != Layer::hole) beneath = part;
    if (layer.part != Layer::guide && layer.outline->contains(point) != layer.outside)
      part = layer.part == Layer::hole ? beneath : layer.part;
  }
  return part;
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
