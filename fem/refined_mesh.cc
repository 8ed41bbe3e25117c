#include "fem/refined_mesh.h"

#include <algorithm>
#include <cstdint>
#include <unordered_map>
#include <utility>

namespace fluxmap::fem {
namespace {

constexpr int most_rounds = 4;
// A cell's share of the error goes with the cube of its area where the field is smooth, and at
// best with the area at a corner or a probed point.
constexpr double smooth_gain = 8;
constexpr double vertex_gain = 2;

}  // namespace

/// One round: marks edges, closes the marking, and splits every cell along its marked edges.
class RefinedMesh::Splitter {
 public:
  explicit Splitter(RefinedMesh& mesh) : mesh_(&mesh) {}

  bool split(std::vector<double>& excess) {
    const std::vector<Cell> cells = std::exchange(mesh_->cells_, {});
    for (std::size_t index = 0; index < cells.size(); ++index) {
      const Cell& cell = cells[index];
      if (excess[index] <= 1) continue;
      mark(cell, longest_edge(cell));
      if (excess[index] <= (touches_vertex(cell) ? vertex_gain : smooth_gain)) continue;
      for (int edge = 0; edge < 3; ++edge) mark(cell, edge);
    }
    for (std::size_t before = 0; before != middles_.size();) {
      before = middles_.size();
      for (const Cell& cell : cells) {
        if (longest_marked_edge(cell) >= 0) mark(cell, longest_edge(cell));
      }
    }
    for (std::size_t index = 0; index < cells.size(); ++index)
      bisect(cells[index], excess[index], 0);
    excess = std::move(excess_);
    return !middles_.empty();
  }

 private:
  static std::uint64_t key_of(const Cell& cell, int edge) {
    const auto [low, high] = std::minmax(cell.corners.at(edge), cell.corners.at((edge + 1) % 3));
    return static_cast<std::uint64_t>(low) << 32U | static_cast<std::uint64_t>(high);
  }

  [[nodiscard]] double length_squared(const Cell& cell, int edge) const {
    const Point along =
        mesh_->points_[cell.corners.at(edge)] - mesh_->points_[cell.corners.at((edge + 1) % 3)];
    return dot(along, along);
  }

  [[nodiscard]] int longest_edge(const Cell& cell) const {
    return std::max(
        {0, 1, 2}, [&](int a, int b) { return length_squared(cell, a) < length_squared(cell, b); });
  }

  [[nodiscard]] int longest_marked_edge(const Cell& cell) const {
    int best = -1;
    if (std::ranges::none_of(cell.corners, [&](int corner) { return is_end(corner); })) return best;
    for (int edge = 0; edge < 3; ++edge) {
      if (!middles_.contains(key_of(cell, edge))) continue;
      if (best < 0 || length_squared(cell, edge) > length_squared(cell, best)) best = edge;
    }
    return best;
  }

  [[nodiscard]] bool is_end(int point) const { return point < std::ssize(ends_) && ends_[point]; }

  [[nodiscard]] bool touches_vertex(const Cell& cell) const {
    return std::ranges::min(cell.corners) < mesh_->vertex_count_;
  }

  void mark(const Cell& cell, int edge) {
    std::vector<Point>& points = mesh_->points_;
    if (!middles_.try_emplace(key_of(cell, edge), points.size()).second) return;
    const int from = cell.corners.at(edge);
    const int to = cell.corners.at((edge + 1) % 3);
    ends_[from] = ends_[to] = true;
    points.push_back(0.5 * (points[from] + points[to]));
  }

  void bisect(const Cell& cell, double excess, int depth) {
    const int edge = longest_marked_edge(cell);
    if (edge < 0) {
      mesh_->cells_.push_back(cell);
      excess_.push_back(excess / std::pow(touches_vertex(cell) ? vertex_gain : smooth_gain, depth));
      return;
    }
    const int next = (edge + 1) % 3;
    for (const int replaced : {edge, next}) {
      Cell child = cell;
      child.corners.at(replaced) = middles_.at(key_of(cell, edge));
      child.inside.at(replaced) = 0.5 * (cell.inside.at(edge) + cell.inside.at(next));
      bisect(child, excess, depth + 1);
    }
  }

  RefinedMesh* mesh_;
  std::unordered_map<std::uint64_t, int> middles_;
  std::vector<bool> ends_ = std::vector<bool>(mesh_->points_.size());
  std::vector<double> excess_;
};

Point RefinedMesh::Cell::from_base(const Point& point) const {
  const Point first = inside[1] - inside[0];
  const Point second = inside[2] - inside[0];
  return 1 / cross(first, second) *
         Point{cross(point - inside[0], second), cross(first, point - inside[0])};
}

RefinedMesh::RefinedMesh(const BaseMesh& base)
    : vertex_count_(base.vertex_count()), points_(base.triangles().points) {
  for (const auto& corners : base.triangles().corners) {
    const int index = static_cast<int>(cells_.size());
    cells_.push_back(
        {corners, index, {reference_nodes[0], reference_nodes[1], reference_nodes[2]}, index});
  }
}

RefinedMesh RefinedMesh::refined(std::vector<double> excess) const {
  RefinedMesh result = *this;
  for (int index = 0; index < std::ssize(cells_); ++index) result.cells_[index].parent = index;
  for (int round = 0; round < most_rounds && Splitter(result).split(excess);) ++round;
  return result;
}

}  // namespace fluxmap::fem
