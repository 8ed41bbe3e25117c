#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "fluxmap/model.h"

namespace fluxmap {

class Goal;

struct Variable {
  std::string name{};
  double min = 0;
  double max = 1;
  double start = 0.5;
  bool logarithmic = false;

  /// The change that counts as 100 %: the value's own size, but at most the range and, on a linear
  /// scale, at least a hundredth of it.
  [[nodiscard]] double size_at(double value) const {
    return std::clamp(std::abs(value), logarithmic ? 0 : (max - min) / 100, max - min);
  }
};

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
