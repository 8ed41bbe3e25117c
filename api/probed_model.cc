#include "api/probed_model.h"

#include <cmath>
#include <numbers>
#include <utility>

namespace fluxmap {

ProbedModel::ProbedModel(std::shared_ptr<Model> model, std::vector<Variable> variables)
    : ModelView(std::move(model)), variables_(std::move(variables)) {
  constexpr int max_attempts = 8;
  for (; uncounted_ < max_attempts && (uncounted_ == 0 || answer_.failure); ++uncounted_) {
    design_ = trial_design(uncounted_);
    answer_ = seen().evaluate(design_, {});
  }
}

Evaluation ProbedModel::evaluate(std::span<const double> design, const Request& request) {
  // A design comes back from the unit box with its rounding.
  constexpr double rounding = 1e-13;
  for (std::size_t index = 0; index < design.size(); ++index) {
    if (design_.empty() || std::abs(design[index] - design_[index]) >
                               rounding * variables_[index].size_at(design[index]))
      return seen().evaluate(design, request);
  }
  design_.clear();
  --uncounted_;
  return answer_;
}

/// The start, and then multiples of the golden ratio, which spread evenly.
std::vector<double> ProbedModel::trial_design(int attempt) const {
  std::vector<double> design;
  for (const Variable& variable : variables_) {
    const double fraction =
        std::fmod(attempt * static_cast<double>(design.size() + 1) * std::numbers::phi, 1);
    design.push_back(attempt == 0
                         ? variable.start
                         : variable.nearest(std::lerp(variable.min, variable.max, fraction)));
  }
  return design;
}

}  // namespace fluxmap
