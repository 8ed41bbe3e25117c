#include "fem/mesh/refined_mesh.h"

#include <algorithm>
#include <cstdint>
#include <unordered_map>
#include <utility>

#include "fem/mesh/simplex.h"

namespace fluxmap::fem {
namespace {

constexpr int max_rounds = 4;
// What a bisection does to a cell's error indicator at a corner or a probed point, at best.
constexpr double vertex_gain = 2;

}  // namespace

/// One round: marks edges, closes the marking, and splits every cell along its marked edges.
template <int dimension>
class RefinedMesh<dimension>::Splitter {
 public:
  explicit Splitter(RefinedMesh& mesh) : mesh_(&mesh) {}

  bool split(std::vector<double>& excess) {
    const std::vector<Cell> cells = std::exchange(mesh_->cells_, {});
    for (std::size_t index = 0; index < cells.size(); ++index) {
      const Cell& cell = cells[index];
      if (excess[index] <= 1) continue;
      mark(cell, longest_of(cell, all_edges));
      if (excess[index] <= std::pow(gain_of(cell), dimension - 1)) continue;
      for (int edge = 0; edge < edge_count; ++edge) mark(cell, edge);
    }
    for (std::size_t before = 0; before != middles_.size();) {
      before = middles_.size();
      for (const Cell& cell : cells) close_marking(cell);
      for (const auto& [first, second] : mesh_->twins_) {
        if (middles_.contains(key_of(first))) mark(second);
        if (middles_.contains(key_of(second))) mark(first);
      }
    }
    split_twins();
    for (std::size_t index = 0; index < cells.size(); ++index)
      bisect(cells[index], excess[index], 0);
    excess = std::move(excess_);
    return !middles_.empty();
  }

 private:
  /// A bit for each edge.
  using Edges = unsigned;
  static constexpr int edge_count = Simplex<dimension>::edge_count;
  static constexpr Edges all_edges = (1U << edge_count) - 1;

  static std::pair<int, int> ends_of(const Cell& cell, int edge) {
    return std::minmax(cell.corners[simplex_edges[edge][0]], cell.corners[simplex_edges[edge][1]]);
  }

  static std::uint64_t key_of(const std::array<int, 2>& ends) {
    const auto [low, high] = std::minmax(ends[0], ends[1]);
    return static_cast<std::uint64_t>(low) << 32U | static_cast<std::uint64_t>(high);
  }

  static std::uint64_t key_of(const Cell& cell, int edge) {
    return key_of({cell.corners[simplex_edges[edge][0]], cell.corners[simplex_edges[edge][1]]});
  }

  /// Ties go by the points' numbers, so that both cells on a face split it alike.
  [[nodiscard]] int longest_of(const Cell& cell, Edges edges) const {
    int best = -1;
    std::pair<double, std::uint64_t> longest;
    for (int edge = 0; edge < edge_count; ++edge) {
      if ((edges >> edge & 1U) == 0) continue;
      const auto [low, high] = ends_of(cell, edge);
      const Place along = mesh_->points_[low] - mesh_->points_[high];
      if (const std::pair length{dot(along, along), key_of(cell, edge)}; length > longest) {
        longest = length;
        best = edge;
      }
    }
    return best;
  }

  [[nodiscard]] Edges marked_edges(const Cell& cell) const {
    Edges marked = 0;
    for (int edge = 0; edge < edge_count; ++edge) {
      const auto [low, high] = ends_of(cell, edge);
      if (high < std::ssize(ends_) && ends_[low] && ends_[high] &&
          middles_.contains(key_of(cell, edge)))
        marked |= 1U << edge;
    }
    return marked;
  }

  void close_marking(const Cell& cell) {
    const Edges marked = marked_edges(cell);
    if (marked != 0 && marked != all_edges) mark(cell, longest_of(cell, all_edges));
  }

  [[nodiscard]] double gain_of(const Cell& cell) const {
    static const double smooth_gain = std::pow(2, Simplex<dimension>::fraction_power);
    return std::ranges::min(cell.corners) < mesh_->vertex_count_ ? vertex_gain : smooth_gain;
  }

  void mark(const Cell& cell, int edge) {
    mark({cell.corners[simplex_edges[edge][0]], cell.corners[simplex_edges[edge][1]]});
  }

  void mark(const std::array<int, 2>& ends) {
    std::vector<Place>& points = mesh_->points_;
    if (!middles_.try_emplace(key_of(ends), points.size()).second) return;
    ends_[ends[0]] = ends_[ends[1]] = true;
    points.push_back(0.5 * (points[ends[0]] + points[ends[1]]));
  }

  void split_twins() {
    for (const auto& [first, second] : std::exchange(mesh_->twins_, {})) {
      if (!middles_.contains(key_of(first))) {
        mesh_->twins_.push_back({first, second});
        continue;
      }
      for (const int end : {0, 1}) {
        mesh_->twins_.push_back({{first.at(end), middles_.at(key_of(first))},
                                 {second.at(end), middles_.at(key_of(second))}});
      }
    }
  }

  void bisect(const Cell& cell, double excess, int depth) {
    const int edge = longest_of(cell, marked_edges(cell));
    if (edge < 0) {
      mesh_->cells_.push_back(cell);
      excess_.push_back(depth > 0 ? excess / std::pow(gain_of(cell), depth) : excess);
      return;
    }
    const auto [from, to] = simplex_edges[edge];
    for (const int replaced : {from, to}) {
      Cell child = cell;
      child.corners.at(replaced) = middles_.at(key_of(cell, edge));
      child.inside.at(replaced) = 0.5 * (cell.inside.at(from) + cell.inside.at(to));
      bisect(child, excess, depth + 1);
    }
  }

  RefinedMesh* mesh_;
  std::unordered_map<std::uint64_t, int> middles_;
  std::vector<bool> ends_ = std::vector<bool>(mesh_->points_.size());
  std::vector<double> excess_;
};

template <int dimension>
auto RefinedMesh<dimension>::Cell::from_base(const Place& point) const -> Place {
  const Place first = inside[1] - inside[0];
  const Place second = inside[2] - inside[0];
  const Place offset = point - inside[0];
  if constexpr (dimension == 2) {
    return 1 / cross(first, second) * Point{cross(offset, second), cross(first, offset)};
  } else {
    const Place third = inside[3] - inside[0];
    return 1 / dot(cross(first, second), third) *
           Point3{dot(cross(second, third), offset), dot(cross(third, first), offset),
                  dot(cross(first, second), offset)};
  }
}

template <int dimension>
RefinedMesh<dimension>::RefinedMesh(std::vector<Place> points, std::span<const Corners> cells,
                                    int vertex_count, std::vector<PeriodicEdges> twins)
    : vertex_count_(vertex_count), points_(std::move(points)), twins_(std::move(twins)) {
  std::array<Place, dimension + 1> reference{};
  reference[1].x = reference[2].y = 1;
  if constexpr (dimension == 3) reference[3].z = 1;
  for (const Corners& corners : cells) {
    const int index = static_cast<int>(cells_.size());
    cells_.push_back({corners, index, reference, index});
  }
}

template <int dimension>
RefinedMesh<dimension> RefinedMesh<dimension>::refined(std::vector<double> excess) const {
  RefinedMesh result = *this;
  for (int index = 0; index < std::ssize(cells_); ++index) result.cells_[index].parent = index;
  for (int round = 0; round < max_rounds && Splitter(result).split(excess);) ++round;
  result.cells_.shrink_to_fit();
  return result;
}

template class RefinedMesh<2>;
template class RefinedMesh<3>;

}  // namespace fluxmap::fem
