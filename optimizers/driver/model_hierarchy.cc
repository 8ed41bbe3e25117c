#include "optimizers/driver/model_hierarchy.h"

#include <algorithm>

namespace fluxmap::optimizers {

ModelHierarchy::ModelHierarchy(const Problem& problem, const DesignSpace& space, double tolerance)
    : problem_(&problem), tolerance_(tolerance) {
  for (const NamedModel& level : problem.levels) levels_.emplace_back(level, space, *problem.goal);
  if (problem.coarse_variables) own_variables_.emplace(*problem.coarse_variables, problem);
  if (problem.refit) refit_.emplace(*problem.refit, problem);
}

std::vector<VectorFunction> ModelHierarchy::coarse_levels() {
  if (stand_in_) return {stand_in_};
  std::vector<VectorFunction> functions;
  for (auto level = levels_.begin() + 1; level != levels_.end(); ++level) {
    functions.emplace_back([&level = *level](const Vector& point, bool with_jacobian) {
      return level.sample(point, with_jacobian);
    });
  }
  return functions;
}

double ModelHierarchy::accuracy() const { return std::min(tolerance_, fine().model().accuracy()); }

/// A solver that stops at some accuracy leaves a trace of that in its outputs, whatever it says.
double ModelHierarchy::fine_noise() const {
  return std::max({min_noise_, fine().noise(), 1e-3 * accuracy()});
}

bool ModelHierarchy::raise_noise() {
  const double most = std::max(1e-6, fine().model().accuracy());
  if (noise() >= most) return false;
  min_noise_ = std::min(most, noise() * (is_noisy() ? 10 : 1e4));
  return true;
}

Level* ModelHierarchy::derived_level() {
  return has_coarse() && !stand_in_ && levels_.size() == 2 &&
                 !problem_->levels[1].derived_by.empty()
             ? &levels_[1]
             : nullptr;
}

bool ModelHierarchy::is_coarse_expensive() const {
  return levels_.size() == 2 && !problem_->levels[1].derived_by.empty() &&
         levels_[1].model().offers_gradient();
}

}  // namespace fluxmap::optimizers
