#pragma once

#include "fem/mesh/3d/layout.h"

namespace fluxmap::fem::solid {

/// As `solved_volumes`, for solids of any kind. Throws a SimulationError if OpenCASCADE fails.
std::vector<Dual> boolean_volumes(const Layout& layout, int uncovered);

/// The same from the device alone.
std::vector<Dual> general_volumes(const Device& device, int uncovered);

}  // namespace fluxmap::fem::solid
