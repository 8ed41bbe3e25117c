#pragma once

#include <filesystem>
#include <vector>

#include "fluxmap/compiled.h"

namespace fluxmap {

struct RegisteredModel : CompiledModel {
  /// The program or library that has registered it.
  std::filesystem::path file;
};

/// A copy, which other threads cannot change.
std::vector<RegisteredModel> registered_models_with_files();

}  // namespace fluxmap
