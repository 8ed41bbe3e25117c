#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "fluxmap/model.h"

namespace fluxmap {

/// A model written in C++, for case files that say `kind = "compiled"` and `model = "<name>"`.
struct CompiledModel {
  std::string name;
  /// The variables or parameters of the case that make up the design that `evaluate` gets.
  std::vector<std::string> inputs;
  /// The numbers that `evaluate` gives.
  std::vector<std::string> outputs;
  std::function<std::unique_ptr<Model>()> make;
};

/// Call it before a case is read. It returns true, so that it can initialise a static. A plug-in is
/// a shared library that does so; a case loads it by the key `library`.
bool register_model(CompiledModel model);

const std::vector<CompiledModel>& registered_models();

}  // namespace fluxmap
