#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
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

struct NamedModel {
  std::string name{};
  std::shared_ptr<Model> model{};
};

struct Problem {
  std::vector<Variable> variables{};
  /// Finest first.
  std::vector<NamedModel> levels{};
  std::shared_ptr<const Goal> goal{};
};

}  // namespace fluxmap
