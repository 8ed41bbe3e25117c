#pragma once

#include <span>
#include <vector>

#include "fem/base_mesh.h"

namespace fluxmap::fem {

/// The base mesh, refined by bisection of the longest edge (Rivara, 1984), which keeps it
/// conforming and its angles bounded. deal.II cannot refine triangles locally.
class RefinedMesh {
 public:
  struct Cell {
    std::array<int, 3> corners;
    int base;
    /// The corners in the reference coordinates of the base cell.
    std::array<Point, 3> inside;
    /// The cell of the mesh that this one was refined from.
    int parent;

    [[nodiscard]] Point to_base(const Point& point) const {
      return inside[0] + point.x * (inside[1] - inside[0]) + point.y * (inside[2] - inside[0]);
    }
    [[nodiscard]] Point from_base(const Point& point) const;
  };

  explicit RefinedMesh(const BaseMesh& base);

  /// As they lay when the base mesh was made.
  [[nodiscard]] const std::vector<Point>& points() const { return points_; }
  [[nodiscard]] const std::vector<Cell>& cells() const { return cells_; }

  /// `excess` is the factor by which each cell's error is too large. Cells are split until their
  /// children's errors should be small enough, which takes longest at the drawing's vertices.
  [[nodiscard]] RefinedMesh refined(std::vector<double> excess) const;

 private:
  class Splitter;

  int vertex_count_;
  std::vector<Point> points_;
  std::vector<Cell> cells_;
};

}  // namespace fluxmap::fem
