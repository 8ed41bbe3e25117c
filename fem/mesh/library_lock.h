#pragma once

#include <mutex>

namespace fluxmap::fem {

/// Hold it for any call of Gmsh or Trilinos. Each has global state, and both draw on C's rand(),
/// so that a solve in one thread would change the mesh in another.
[[nodiscard]] inline std::unique_lock<std::mutex> lock_libraries() {
  static std::mutex mutex;
  return std::unique_lock(mutex);
}

}  // namespace fluxmap::fem
