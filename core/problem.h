#pragma once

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
