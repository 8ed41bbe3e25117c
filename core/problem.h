#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "fluxmap/model.h"
#include "fluxmap/variable.h"

namespace fluxmap {

class Goal;

/// A coarse model with some of its parameters made variables.
struct FreedModel {
  std::vector<Variable> variables{};
  /// Takes the problem's variables, then these.
  std::shared_ptr<Model> model{};
  /// The values that the parameters have at a design when they are not free.
  std::function<std::vector<double>(std::span<const double>)> nominal{};
};

struct NamedModel {
  std::string name{};
  std::shared_ptr<Model> model{};
  /// If it was derived from the finest: the keys that were changed.
  std::string derived_by{};
};

struct Problem {
  std::vector<Variable> variables{};
  /// Finest first.
  std::vector<NamedModel> levels{};
  std::shared_ptr<const Goal> goal{};
  /// Of the second level: the variables that space mapping maps to, and the parameters that
  /// implicit space mapping refits.
  std::optional<FreedModel> coarse_variables{};
  std::optional<FreedModel> refit{};
};

}  // namespace fluxmap
