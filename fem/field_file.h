#pragma once

#include <array>
#include <string>
#include <vector>

#include "fem/element.h"

namespace fluxmap::fem {

/// A cell's field at its own nodes, so that B may jump from cell to cell.
struct CellField {
  int region = 0;
  std::array<Point, cell_nodes> positions{};
  std::array<double, cell_nodes> flux_function{};
  std::array<Point, cell_nodes> flux_density{};
};

/// The text of a VTU file with the arrays `flux`, `B`, `B_magnitude` and `region`.
std::string to_vtu(const std::vector<CellField>& cells);

}  // namespace fluxmap::fem
