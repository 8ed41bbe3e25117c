#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "core/geometry/drawing_motion.h"
#include "fem/mesh/2d/triangulate.h"
#include "fem/mesh/harmonic_extension.h"
#include "fem/space/2d/element.h"

namespace fluxmap::fem::plane {

/// The coarse mesh of curved quadratic triangles that carries the geometry. It is made once, and
/// then morphs to every design whose drawing looks the same. All finer meshes live in the
/// reference coordinates of its cells, and so move with it.
class BaseMesh {
 public:
  struct Cell {
    CellNodes nodes{};
    /// A piece that bounds the cell's part, and on which side of it that lies.
    int bordering_piece = -1;
    bool is_left = false;
    /// The piece that each edge lies on, or -1.
    std::array<int, 3> pieces{-1, -1, -1};
  };

  /// Where the nodes are at one design, in the drawing's unit.
  struct Placement {
    std::vector<Point> nodes;
    /// By cell.
    std::vector<int> parts;
    /// velocities[variable][node]
    std::vector<std::vector<Point>> velocities;
  };

  /// Throws a SimulationError if no sound mesh is found.
  static std::shared_ptr<const BaseMesh> make(const Layout& layout, const SameMatter& same_matter,
                                              double accuracy);
  BaseMesh(const Arrangement& drawing, Triangles triangles, std::vector<bool> sharp_vertices);

  /// Only to be read into.
  BaseMesh() = default;
  template <class Archive>
  void serialize(Archive& archive) {
    archive(triangles_.points, triangles_.corners, triangles_.along_piece, triangles_.twins,
            sharp_vertices_, topology_, cells_, edges_, corner_curve_nodes_, middle_curve_nodes_,
            extension_);
  }

  [[nodiscard]] const Triangles& triangles() const { return triangles_; }
  [[nodiscard]] const std::vector<Cell>& cells() const { return cells_; }
  /// The drawing's vertices are the first points of this and of every refined mesh.
  [[nodiscard]] int vertex_count() const { return static_cast<int>(sharp_vertices_.size()); }
  [[nodiscard]] bool is_sharp(int point) const {
    return point < vertex_count() && sharp_vertices_[point];
  }

  /// Nothing if the drawing is of another kind, or if it would distort a cell too much.
  [[nodiscard]] std::optional<Placement> place(const Arrangement& drawing,
                                               const ArrangementMotion& motion,
                                               int variables) const;

 private:
  /// A node that stays a fraction `t` along a piece.
  struct CurveNode {
    int node, piece;
    double t;
  };

  void add_edges(const Arrangement& drawing);
  void spread_parts(const Arrangement& drawing, const std::vector<std::array<int, 3>>& neighbours);
  void straighten_folded_cells(const Arrangement& drawing);
  [[nodiscard]] bool is_sound(const Cell& cell, const std::vector<Point>& nodes) const;

  Triangles triangles_;
  std::vector<bool> sharp_vertices_;
  std::vector<int> topology_;
  std::vector<Cell> cells_;
  /// The two ends of each edge; its middle is node `triangles_.points.size() + edge`.
  std::vector<std::array<int, 2>> edges_;
  std::vector<CurveNode> corner_curve_nodes_;
  std::vector<CurveNode> middle_curve_nodes_;
  std::optional<HarmonicExtension> extension_;
};

}  // namespace fluxmap::fem::plane
