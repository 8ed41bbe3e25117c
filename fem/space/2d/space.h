#pragma once

#include <memory>
#include <span>
#include <vector>

#include "fem/linalg/linear_solver.h"
#include "fem/mesh/2d/base_mesh.h"
#include "fem/mesh/refined_mesh.h"

namespace fluxmap::fem::plane {

/// Quadratic finite elements on a refined mesh: all that stays the same from design to design.
class Space {
 public:
  /// An edge of a cell that lies on a piece of the drawing.
  struct WallEdge {
    int cell, edge, piece;
  };
  /// A node's value is `sign` times that of its `leader`, which off the seams is the node itself.
  struct Tie {
    int leader;
    double sign = 1;
    bool is_on_seam = false;
  };

  Space(std::shared_ptr<const BaseMesh> base, RefinedMesh<2> mesh, const Layout& layout);

  /// Only to be read into.
  Space() = default;
  template <class Archive>
  void serialize(Archive& archive) {
    archive(base_, mesh_, cells_, homes_, fixed_, ties_, law_edges_);
  }

  [[nodiscard]] const std::shared_ptr<const BaseMesh>& base() const { return base_; }
  [[nodiscard]] const RefinedMesh<2>& mesh() const { return mesh_; }
  [[nodiscard]] int size() const { return static_cast<int>(fixed_.size()); }
  [[nodiscard]] int cell_count() const { return static_cast<int>(cells_.size()); }
  [[nodiscard]] const CellNodes& nodes(int cell) const { return cells_[cell]; }

  /// Whether the potential is held at zero there.
  [[nodiscard]] bool is_fixed(int node) const { return fixed_[node]; }
  [[nodiscard]] const Tie& tie(int node) const { return ties_[node]; }
  /// Those on walls with a mixed or a prescribed condition.
  [[nodiscard]] const std::vector<WallEdge>& law_edges() const { return law_edges_; }

  /// Which nodes share a cell. It is empty in a space that has been read from an archive.
  [[nodiscard]] const SparsityPattern& pattern() const { return pattern_; }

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

  [[nodiscard]] std::vector<WallEdge> edges_on_walls(const Layout& layout) const;
  void fix_walls(const Layout& layout, std::span<const WallEdge> walls);
  void tie_seams(const Layout& layout, std::span<const WallEdge> walls);
  [[nodiscard]] Tie last_leader(int node) const;
  void couple_leaders(Numbering& numbering) const;

  std::shared_ptr<const BaseMesh> base_;
  RefinedMesh<2> mesh_;
  std::vector<CellNodes> cells_;
  std::vector<Home> homes_;
  std::vector<bool> fixed_;
  std::vector<Tie> ties_;
  std::vector<WallEdge> law_edges_;
  SparsityPattern pattern_;
};

}  // namespace fluxmap::fem::plane
