#include "fem/physics/transient_2d/band_mesh.h"

#include <algorithm>
#include <map>

#include "fem/mesh/2d/fill_polygons.h"
#include "fem/mesh/harmonic_extension.h"

namespace fluxmap::fem::plane::transient {
namespace {

// It is a triangle's largest angle that spoils interpolation (Babuska and Aziz, 1976), so a gap may
// be pressed flat. The limits are empirical.
constexpr double least_sine = 0.45;
constexpr double most_stretch = 2.5;

struct TriangleShape {
  double longest_edge;
  /// Of the largest angle; negative if the triangle is inside out.
  double sine;
};

TriangleShape shape_of(const std::vector<Point>& nodes, const CellNodes& cell) {
  const Point first = nodes[cell[1]] - nodes[cell[0]];
  const Point second = nodes[cell[2]] - nodes[cell[0]];
  const std::array lengths{norm(first), norm(second), norm(second - first)};
  const double longest = std::ranges::max(lengths);
  return {longest, cross(first, second) * longest / (lengths[0] * lengths[1] * lengths[2])};
}

/// The band's boundary is open where it meets a slideway. This closes it, with sides that are
/// meshed anew.
void close_along_slideways(const RigidMesh& rigid, double tolerance, PolygonSides& sides) {
  std::vector<int> surplus(sides.points.size());
  for (const auto& [from, to] : sides.edges) {
    --surplus[from];
    ++surplus[to];
  }
  for (const RigidMesh::Slideway& way : rigid.slideways) {
    std::vector<int> ends;
    for (int point = 0; point < std::ssize(surplus); ++point) {
      if (surplus[point] != 0 &&
          std::abs(rigid.path.across(sides.points[point]) - way.level) < tolerance)
        ends.push_back(point);
    }
    std::ranges::sort(ends, {}, [&](int point) { return rigid.path.along(sides.points[point]); });
    for (std::size_t last = 1; last < ends.size(); last += 2) {
      const bool rises = surplus[ends[last - 1]] > 0;
      sides.lines.push_back({ends[rises ? last - 1 : last], ends[rises ? last : last - 1]});
    }
  }
}

}  // namespace

BandMesh::BandMesh(const RigidMesh& rigid, const BandSizes& sizes, double centre, int air)
    : path_(rigid.path), centre_(centre) {
  PolygonSides sides;
  std::map<int, int> corners;
  std::vector<std::pair<Point, double>> seeds;
  Box body;
  const auto corner_of = [&](int node) {
    const auto [entry, is_new] = corners.try_emplace(node, sides.points.size());
    if (is_new) {
      sides.points.push_back(
          path_.displaced(rigid.nodes[node], rigid.is_on_body[node] ? centre : 0));
      rigid_nodes_.push_back(node);
      if (rigid.is_on_body[node]) body.include(sides.points.back());
    }
    return entry->second;
  };
  for (const RigidMesh::BandEdge& edge : rigid.band_edges) {
    const auto [from, to] =
        sides.edges.emplace_back(std::array{corner_of(edge.from), corner_of(edge.to)});
    seeds.emplace_back(0.5 * (sides.points[from] + sides.points[to]),
                       norm(sides.points[to] - sides.points[from]));
  }
  for (const Point& probe : sizes.probes) seeds.emplace_back(probe, sizes.probe_size);
  const double tolerance = 2e-7 * body.diagonal();
  close_along_slideways(rigid, tolerance, sides);
  const FilledPolygons filled = fill_polygons(sides, [&](const Point& point) {
    double size = Box::far;
    for (const auto& [place, own] : seeds)
      size = std::min(size, own + sizes.growth * norm(point - place));
    return size;
  });

  nodes_ = filled.points;
  std::vector<bool> is_given(nodes_.size());
  for (const int node : rigid_nodes_) {
    is_given[shares_.size()] = true;
    shares_.push_back(rigid.is_on_body[node] ? 1 : 0);
  }
  shares_.resize(nodes_.size());
  rigid_nodes_.resize(nodes_.size(), -1);
  HarmonicExtension(nodes_, filled.corners, is_given).fill(shares_);
  for (const auto& [first, second, third] : filled.corners)
    cells_.push_back({{first, second, third}, air});
  add_middles(rigid, tolerance);
}

void BandMesh::add_middles(const RigidMesh& rigid, double tolerance) {
  std::map<std::pair<int, int>, const RigidMesh::BandEdge*> shared;
  for (const RigidMesh::BandEdge& edge : rigid.band_edges) shared[{edge.from, edge.to}] = &edge;
  std::map<std::pair<int, int>, int> middles;
  for (FieldCell& cell : cells_) {
    for (int edge = 0; edge < 3; ++edge) {
      const int from = cell.nodes.at(edge);
      const int to = cell.nodes.at((edge + 1) % 3);
      const auto [entry, is_new] = middles.try_emplace(std::minmax(from, to), nodes_.size());
      cell.nodes.at(3 + edge) = entry->second;
      if (!is_new) continue;
      const auto found = shared.find({rigid_nodes_[from], rigid_nodes_[to]});
      const int middle = found == shared.end() ? -1 : found->second->middle;
      if (middle >= 0) cell.source = found->second->source;
      shares_.push_back((shares_[from] + shares_[to]) / 2);
      nodes_.push_back(middle < 0 ? 0.5 * (nodes_[from] + nodes_[to])
                                  : path_.displaced(rigid.nodes[middle], shares_.back() * centre_));
      rigid_nodes_.push_back(middle);
      edges_.push_back({from, to});
    }
  }
  for (const Point& node : nodes_) {
    is_dirichlet_.push_back(
        std::ranges::any_of(rigid.slideways, [&](const RigidMesh::Slideway& way) {
          return way.is_dirichlet && std::abs(path_.across(node) - way.level) < tolerance;
        }));
  }
}

std::vector<Point> BandMesh::nodes_at(double displacement) const {
  const std::size_t corner_count = nodes_.size() - edges_.size();
  std::vector<Point> nodes(nodes_.size());
  for (std::size_t node = 0; node < nodes.size(); ++node) {
    if (node < corner_count || rigid_nodes_[node] >= 0) {
      nodes[node] = path_.displaced(nodes_[node], shares_[node] * (displacement - centre_));
    } else {
      const auto [from, to] = edges_[node - corner_count];
      nodes[node] = 0.5 * (nodes[from] + nodes[to]);
    }
  }
  return nodes;
}

bool BandMesh::is_sound_at(double displacement) const {
  const std::vector<Point> nodes = nodes_at(displacement);
  return std::ranges::all_of(cells_, [&](const FieldCell& cell) {
    const TriangleShape made = shape_of(nodes_, cell.nodes);
    const TriangleShape now = shape_of(nodes, cell.nodes);
    return now.sine > least_sine * made.sine && now.longest_edge < most_stretch * made.longest_edge;
  });
}

double BandMesh::reach_towards(double limit) const {
  // A half turn could pass for no turn at all.
  double unsound = path_.is_rotation ? std::clamp(limit - centre_, -1.0, 1.0) : limit - centre_;
  if (is_sound_at(centre_ + unsound)) return unsound == limit - centre_ ? limit : centre_ + unsound;
  for (int halving = 0; halving < 40 && !is_sound_at(centre_ + unsound / 2); ++halving)
    unsound /= 2;
  double sound = unsound / 2;
  for (int halving = 0; halving < 3; ++halving) {
    const double middle = (sound + unsound) / 2;
    (is_sound_at(centre_ + middle) ? sound : unsound) = middle;
  }
  return centre_ + sound;
}

}  // namespace fluxmap::fem::plane::transient
