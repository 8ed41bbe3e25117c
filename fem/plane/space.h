#pragma once

#include <memory>
#include <span>
#include <vector>

#include "fem/plane/base_mesh.h"
#include "fem/refined_mesh.h"

namespace fluxmap::fem {

/// Quadratic finite elements on a refined mesh: all that stays the same from design to design.
class Space {
 public:
  /// A cell's entries of the symmetric matrix, row by row up to the diagonal.
  static constexpr int cell_entries = cell_nodes * (cell_nodes + 1) / 2;

  Space(std::shared_ptr<const BaseMesh> base, RefinedMesh<2> mesh, const Layout& layout);

  [[nodiscard]] const std::shared_ptr<const BaseMesh>& base() const { return base_; }
  [[nodiscard]] const RefinedMesh<2>& mesh() const { return mesh_; }
  [[nodiscard]] int size() const { return static_cast<int>(fixed_.size()); }
  [[nodiscard]] int cell_count() const { return static_cast<int>(cells_.size()); }
  [[nodiscard]] const CellNodes& nodes(int cell) const { return cells_[cell]; }

  /// Whether the potential is held at zero there.
  [[nodiscard]] bool is_fixed(int node) const { return fixed_[node]; }
  /// Where a cell's entries stand in the matrix; -1 for those of fixed nodes.
  [[nodiscard]] const std::array<int, cell_entries>& places(int cell) const {
    return places_[cell];
  }
  [[nodiscard]] Cholesky& matrix() const { return *matrix_; }

  /// Positions or velocities of the base mesh's nodes, carried to this mesh's and scaled.
  [[nodiscard]] std::vector<Point> carry(const std::vector<Point>& at_base, double scale) const;
  /// A function on the space that this one was refined from.
  [[nodiscard]] std::vector<double> prolong(const Space& parent,
                                            std::span<const double> values) const;

 private:
  struct Home {
    int base;
    Point inside;
  };

  void fix_walls(const Layout& layout);

  std::shared_ptr<const BaseMesh> base_;
  RefinedMesh<2> mesh_;
  std::vector<CellNodes> cells_;
  std::vector<Home> homes_;
  std::vector<bool> fixed_;
  std::vector<std::array<int, cell_entries>> places_;
  std::unique_ptr<Cholesky> matrix_;
};

}  // namespace fluxmap::fem
