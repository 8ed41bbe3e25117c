#pragma once

#include <functional>

namespace fluxmap::fem {

/// Runs `work` in Gmsh's one global session, cleared, and one caller at a time. Throws a
/// SimulationError if Gmsh gives up.
void with_gmsh(const std::function<void()>& work);

}  // namespace fluxmap::fem
