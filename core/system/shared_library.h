#pragma once

#include <filesystem>

namespace fluxmap {

/// Loads the system's libraries that `file` needs, each after those that it needs itself.
///
/// The dynamic linker looks for each symbol through all libraries that are opened together, and
/// Gmsh and deal.II bring two hundred. Opened alone, a library searches only its own few, which
/// saves a third of the time. Whatever cannot be loaded here is left to the opening of `file`.
void load_dependencies(const std::filesystem::path& file);

}  // namespace fluxmap
