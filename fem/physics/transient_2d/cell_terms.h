#pragma once

#include <array>
#include <vector>

#include "fem/physics/transient_2d/field_state.h"

namespace fluxmap::fem::plane::transient {

/// The lower triangle of a symmetric matrix, row by row.
template <int size>
using LowerTriangle = std::array<double, size*(size + 1) / 2>;
using Stiffness = LowerTriangle<cell_nodes>;

/// Of a linear cell. Throws a SimulationError if it is folded.
Stiffness stiffness_of(const MeshedDevice& device, const std::vector<Point>& nodes,
                       const FieldCell& cell);

/// The integrals over the rigid mesh that no motion changes. Indices are those of the state.
struct RigidTerms {
  /// The seventh index is the drive's. Without a drive it repeats the first, and has no entries.
  struct ConductorCell {
    std::array<int, cell_nodes + 1> indices;
    LowerTriangle<cell_nodes + 1> mass;
  };
  struct SteelPoint {
    std::array<Point, cell_nodes> curls;
    Point position;
    double volume;
  };

  explicit RigidTerms(const MeshedDevice& device);

  /// By cell. In steel it is only that of a Robin boundary.
  std::vector<Stiffness> stiffness;
  std::vector<ConductorCell> conductors;
  std::vector<int> steel_cells;
  /// For each of these in turn.
  std::vector<SteelPoint> steel_points;
  /// The residual at zero potential: of the linear magnets, and of the sources that are switched
  /// on.
  std::vector<double> magnet_residual, source_residual;
  /// By coil: the load of one ampere.
  std::vector<std::vector<double>> coil_loads;
};

}  // namespace fluxmap::fem::plane::transient
