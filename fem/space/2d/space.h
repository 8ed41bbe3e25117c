#pragma once

#include <memory>
#include <span>
#include <vector>

#include "fem/linalg/linear_solver.h"
#include "fem/mesh/2d/base_mesh.h"
#include "fem/mesh/refined_mesh.h"

namespace fluxmap::fem::plane {

/// The edge of a refined cell that lies on a side of its base cell, if one does.
std::optional<int> edge_on_side(const RefinedMesh<2>::Cell& cell, int side);

/// Quadratic finite elements on a refined mesh: all that stays the same from design to design.
class Space {
 public:
  /// An edge of a cell that lies on a piece of the drawing.
  struct BoundaryFace {
    int cell, edge, piece;
  };
  /// A node's value is `sign` times that of its `primary_dof`, which off the periodic boundaries is
  /// the node itself.
  struct DofConstraint {
    int primary_dof;
    double sign = 1;
    bool is_periodic = false;
  };

  Space(std::shared_ptr<const BaseMesh> base, RefinedMesh<2> mesh, const Layout& layout);

  [[nodiscard]] const std::shared_ptr<const BaseMesh>& base() const { return base_; }
  [[nodiscard]] const RefinedMesh<2>& mesh() const { return mesh_; }
  [[nodiscard]] int size() const { return static_cast<int>(fixed_.size()); }
  [[nodiscard]] int cell_count() const { return static_cast<int>(cells_.size()); }
  [[nodiscard]] const CellNodes& nodes(int cell) const { return cells_[cell]; }

  /// Whether the potential is held at zero there.
  [[nodiscard]] bool is_dirichlet(int node) const { return fixed_[node]; }
  [[nodiscard]] const DofConstraint& tie(int node) const { return constraints_[node]; }
  /// Those on boundaries with a mixed or a prescribed condition.
  [[nodiscard]] const std::vector<BoundaryFace>& robin_edges() const { return robin_edges_; }

  /// Those on the slideway, where each side has nodes of its own.
  [[nodiscard]] const std::vector<BoundaryFace>& sliding_edges() const { return sliding_edges_; }
  [[nodiscard]] bool is_moving(int node) const { return is_moving_[node]; }

  /// Which primary nodes share a cell.
  [[nodiscard]] SparsityPattern pattern() const;

  /// Positions or velocities of the base mesh's nodes, carried to this mesh's and scaled.
  template <class Scalar>
  [[nodiscard]] std::vector<Vector2<Scalar>> interpolate_from_base(
      const std::vector<Vector2<Scalar>>& at_base, double scale) const {
    std::vector<Vector2<Scalar>> result(homes_.size());
    for (std::size_t node = 0; node < homes_.size(); ++node) {
      const auto weights = quadratic_weights(homes_[node].inside);
      const CellNodes& sources = base_->cells()[homes_[node].base].nodes;
      for (int source = 0; source < cell_nodes; ++source) {
        result[node].x += scale * weights[source] * at_base[sources[source]].x;
        result[node].y += scale * weights[source] * at_base[sources[source]].y;
      }
    }
    return result;
  }
  /// A function on the space that this one was refined from.
  [[nodiscard]] std::vector<double> prolong(const Space& parent,
                                            std::span<const double> values) const;
  /// A function on a finer space, if this one is on the base mesh.
  [[nodiscard]] std::vector<double> restrict(const Space& fine,
                                             std::span<const double> values) const;

 private:
  struct Home {
    int base;
    Point inside;
  };

  template <class IsWanted>
  [[nodiscard]] std::vector<BoundaryFace> faces_on(const Layout& layout, IsWanted is_wanted) const;
  void mark_dirichlet_nodes(const Layout& layout, std::span<const BoundaryFace> walls);
  void constrain_periodic_nodes(const Layout& layout, std::span<const BoundaryFace> walls);
  [[nodiscard]] DofConstraint resolved_constraint(int node) const;
  void cut_along_slideway(const Layout& layout);

  std::shared_ptr<const BaseMesh> base_;
  RefinedMesh<2> mesh_;
  std::vector<CellNodes> cells_;
  std::vector<Home> homes_;
  std::vector<bool> fixed_;
  std::vector<DofConstraint> constraints_;
  std::vector<BoundaryFace> robin_edges_, sliding_edges_;
  std::vector<bool> is_moving_;
};

}  // namespace fluxmap::fem::plane
