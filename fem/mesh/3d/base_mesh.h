#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "fem/mesh/3d/morpher.h"
#include "fem/mesh/3d/tetrahedralise.h"

namespace fluxmap::fem::solid {

/// The coarse mesh of curved quadratic tetrahedra that carries the geometry, as BaseMesh does in
/// the plane. Its cells lie along a space-filling curve.
class BaseMesh {
 public:
  /// A part of space with one material and one source field.
  struct Zone {
    /// A region, or the air.
    int part;
    /// The regions whose winding encloses it.
    std::vector<int> bores{};

    template <class Archive>
    void serialize(Archive& archive) {
      archive(part, bores);
    }
  };

  /// A cell's face where the solved space ends.
  struct BoundaryCondition {
    int cell, face;
    Flux flux;
    /// The symmetry plane's index, or -1.
    int plane;
  };

  struct Cell {
    CellNodes nodes{};
    int zone = 0;
    bool is_curved = false;
    /// Across each face, as from match_faces.
    std::array<int, 4> twins{};
  };

  /// Throws a SimulationError if no sound mesh is found.
  static std::shared_ptr<const BaseMesh> make(const Layout& layout, double accuracy);
  BaseMesh(const Layout& layout, Tetrahedra mesh);

  /// Only to be read into.
  BaseMesh() = default;
  template <class Archive>
  void serialize(Archive& archive) {
    archive(topology_, points_, corners_, cells_, zones_, walls_, marked_, morpher_, shape_error_);
  }

  /// The probed points come first.
  [[nodiscard]] const std::vector<Point3>& points() const { return points_; }
  [[nodiscard]] const std::vector<Corners>& corners() const { return corners_; }
  [[nodiscard]] const std::vector<Cell>& cells() const { return cells_; }
  [[nodiscard]] const std::vector<Zone>& zones() const { return zones_; }
  [[nodiscard]] const std::vector<BoundaryCondition>& walls() const { return walls_; }
  /// The point of each of the layout's marks.
  [[nodiscard]] const std::vector<int>& marked() const { return marked_; }
  [[nodiscard]] int part(int cell) const { return zones_[cells_[cell].zone].part; }

  /// Roughly what the edges that had to be left straight on curved magnetic matter cost an output,
  /// relatively.
  [[nodiscard]] double shape_error() const { return shape_error_; }

  /// Nothing if the layout is of another kind, or if it would distort a cell too much.
  [[nodiscard]] std::optional<Placement> place(const Layout& layout, int variables) const;

 private:
  void number_marks_first(const Layout& layout);
  void add_cells(const Layout& layout, std::span<const int> zones);
  void add_wall(const Layout& layout, int cell, int face);
  void straighten_folded_cells(const Layout& layout);
  [[nodiscard]] int most_bent_node(const Cell& cell, const std::vector<Point3>& nodes) const;
  [[nodiscard]] bool holds_volumes(const Layout& layout, const std::vector<Point3>& nodes) const;

  std::vector<int> topology_;
  std::vector<Point3> points_;
  std::vector<Corners> corners_;
  std::vector<Cell> cells_;
  std::vector<Zone> zones_;
  std::vector<BoundaryCondition> walls_;
  std::vector<int> marked_;
  std::optional<Morpher> morpher_;
  double shape_error_ = 0;
};

}  // namespace fluxmap::fem::solid
