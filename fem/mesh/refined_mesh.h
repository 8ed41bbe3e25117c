#pragma once

#include <array>
#include <span>
#include <type_traits>
#include <vector>

#include "core/geometry/vector2.h"
#include "core/geometry/vector3.h"

namespace fluxmap::fem {

/// Two edges, by their points in matching order, that have to be split alike.
struct PeriodicEdges {
  std::array<int, 2> first, second;
};

/// A base mesh of triangles or tetrahedra, refined by bisection of the longest edge (Rivara, 1984),
/// which keeps it conforming and its angles bounded. deal.II cannot refine simplices locally.
template <int dimension>
class RefinedMesh {
 public:
  using Place = std::conditional_t<dimension == 2, Point, Point3>;
  using Corners = std::array<int, dimension + 1>;

  struct Cell {
    Corners corners;
    int base;
    /// The corners in the reference coordinates of the base cell.
    std::array<Place, dimension + 1> inside;
    /// The cell of the mesh that this one was refined from.
    int parent;

    [[nodiscard]] Place to_base(const Place& point) const {
      Place place =
          inside[0] + point.x * (inside[1] - inside[0]) + point.y * (inside[2] - inside[0]);
      if constexpr (dimension == 3) place += point.z * (inside[3] - inside[0]);
      return place;
    }
    [[nodiscard]] Place from_base(const Place& point) const;
  };

  /// At the first `vertex_count` points, the error falls more slowly than elsewhere.
  RefinedMesh(std::vector<Place> points, std::span<const Corners> cells, int vertex_count,
              std::vector<PeriodicEdges> twins = {});

  /// Only to be read into.
  RefinedMesh() = default;
  template <class Archive>
  void serialize(Archive& archive) {
    archive(vertex_count_, points_, cells_, twins_);
  }

  /// As they lay when the base mesh was made.
  [[nodiscard]] const std::vector<Place>& points() const { return points_; }
  [[nodiscard]] const std::vector<Cell>& cells() const { return cells_; }

  [[nodiscard]] const std::vector<PeriodicEdges>& twins() const { return twins_; }

  /// `excess` is the factor by which each cell's error is too large. Cells are split until their
  /// children's errors should be small enough.
  [[nodiscard]] RefinedMesh refined(std::vector<double> excess) const;

 private:
  class Splitter;

  int vertex_count_ = 0;
  std::vector<Place> points_;
  std::vector<Cell> cells_;
  std::vector<PeriodicEdges> twins_;
};

}  // namespace fluxmap::fem
