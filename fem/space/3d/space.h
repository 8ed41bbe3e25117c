#pragma once

#include <memory>
#include <span>
#include <vector>

#include "fem/mesh/3d/base_mesh.h"
#include "fem/mesh/refined_mesh.h"

namespace fluxmap::fem::solid {

/// Quadratic finite elements on a refined mesh: all that stays the same from design to design.
/// Every rank knows all cells and holds whole vectors, but works only on its own cells.
class Space {
 public:
  /// A cell's cubic in the global numbering: edges by their middle node, then the faces.
  struct Bubble {
    int index;
    double sign;
  };

  Space(std::shared_ptr<const BaseMesh> base, RefinedMesh<3> mesh);

  [[nodiscard]] const std::shared_ptr<const BaseMesh>& base() const { return base_; }
  [[nodiscard]] const RefinedMesh<3>& mesh() const { return mesh_; }
  [[nodiscard]] const Numbering& numbering() const { return numbering_; }
  [[nodiscard]] int size() const { return numbering_.count; }
  [[nodiscard]] int cell_count() const { return static_cast<int>(faces_.size()); }
  [[nodiscard]] const CellNodes& nodes(int cell) const { return numbering_.cells[cell]; }
  [[nodiscard]] const BaseMesh::Cell& base_cell(int cell) const {
    return base_->cells()[mesh_.cells()[cell].base];
  }
  [[nodiscard]] int zone(int cell) const { return base_cell(cell).zone; }
  [[nodiscard]] int part(int cell) const { return base_->part(mesh_.cells()[cell].base); }
  [[nodiscard]] bool owns(int cell) const {
    return cell >= numbering_.own_cells.front() && cell <= numbering_.own_cells.back();
  }

  [[nodiscard]] int bubble_count() const { return static_cast<int>(fixed_.size()); }
  [[nodiscard]] Bubble bubble(int cell, int local) const {
    if (local >= 6) return {faces_[cell][local - 6], 1};
    const CellNodes& all = nodes(cell);
    const auto [from, to] = simplex_edges[local];
    return {all[4 + local], all[from] < all[to] ? 1.0 : -1.0};
  }
  /// Whether the potential is held at zero at a node or a bubble.
  [[nodiscard]] bool is_dirichlet(int index) const { return fixed_[index]; }
  [[nodiscard]] const std::vector<bool>& fixed() const { return fixed_; }

  /// The gradient of a function in a cell's reference coordinates.
  [[nodiscard]] Point3 slope(std::span<const double> values, int cell,
                             const ShapeTable& shapes) const {
    const CellNodes& all = nodes(cell);
    Point3 sum;
    for (int node = 0; node < cell_nodes; ++node) sum += values[all[node]] * shapes.nodal[node];
    return sum;
  }

  /// A function on the space that this one was refined from.
  [[nodiscard]] std::vector<double> prolong(const Space& parent,
                                            std::span<const double> values) const;

 private:
  void mark_dirichlet_nodes();

  std::shared_ptr<const BaseMesh> base_;
  RefinedMesh<3> mesh_;
  Numbering numbering_;
  std::vector<std::array<int, 4>> faces_;
  std::vector<bool> fixed_;
};

}  // namespace fluxmap::fem::solid
