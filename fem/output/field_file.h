#pragma once

#include <array>
#include <span>
#include <string>
#include <vector>

#include "core/geometry/vector3.h"
#include "fem/mesh/simplex.h"

namespace fluxmap::fem {

/// A cell's field at its own nodes, so that B may jump from cell to cell.
template <int dimension>
struct CellField {
  static constexpr int node_count = Simplex<dimension>::node_count;

  int region = 0;
  std::array<Point3, node_count> positions{};
  /// The flux function in the plane, and the scalar potential in space.
  std::array<double, node_count> potential{};
  std::array<Point3, node_count> flux_density{};
};

/// A further scalar field, at each node of each cell in turn.
struct Density {
  std::string name, title, symbol, unit;
  std::vector<double> values{};
};

/// The text of a VTU file with the arrays `flux` or `potential`, `B`, `B_magnitude` and `region`.
/// The cells of a region share their nodes, which get the means of their values.
template <int dimension>
std::string to_vtu(const std::vector<CellField<dimension>>& cells,
                   std::span<const Density> densities);

}  // namespace fluxmap::fem
