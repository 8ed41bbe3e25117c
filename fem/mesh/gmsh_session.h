#pragma once

#include <functional>
#include <sstream>
#include <string>

#include "fem/mesh/plain_bytes.h"

namespace fluxmap::fem {

/// When Gmsh works in a copy of this process. That is needed while the user's own program has a
/// session open, for Gmsh has only one. It also makes a crash or a hang a mere SimulationError.
enum class Fork { if_needed, always };

/// Runs `work` in a new session of Gmsh, one caller at a time, and returns its bytes. Throws a
/// SimulationError if Gmsh gives up. Beside a fork, this process does `meanwhile`.
std::string bytes_from_gmsh(const std::function<std::string()>& work, Fork fork,
                            const std::function<void()>& meanwhile);

/// The same for work that returns anything that cereal can store.
template <class Work>
auto with_gmsh(const Work& work, Fork fork = Fork::if_needed,
               const std::function<void()>& meanwhile = {}) {
  const auto stored_work = [&] {
    std::ostringstream stream;
    cereal::BinaryOutputArchive{stream}(work());
    return std::move(stream).str();
  };
  std::istringstream stream(bytes_from_gmsh(stored_work, fork, meanwhile));
  decltype(work()) result;
  cereal::BinaryInputArchive{stream}(result);
  return result;
}

/// Meshes the present model. Gmsh cannot throw from inside its mesher without aborting or staying
/// locked, so its errors are collected and thrown afterwards, as a SimulationError.
void generate_mesh(int dimension);

}  // namespace fluxmap::fem
