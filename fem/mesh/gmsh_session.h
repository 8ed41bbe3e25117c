#pragma once

#include <functional>
#include <string>

namespace fluxmap::fem {

/// Runs `work` in Gmsh's one global session, cleared, and one caller at a time. Throws a
/// SimulationError if Gmsh gives up.
void with_gmsh(const std::function<void()>& work);

/// Meshes the present model. Gmsh cannot throw from inside its mesher without aborting or staying
/// locked, so its errors are collected and thrown afterwards, as a SimulationError.
void generate_mesh(int dimension);

/// Runs `work` in a copy of this process, and returns its bytes. A crash or a hang of Gmsh or
/// OpenCASCADE is then only a SimulationError.
std::string with_gmsh_apart(const std::function<std::string()>& work);

}  // namespace fluxmap::fem
