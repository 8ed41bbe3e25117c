#include "optimizers/driver/run.h"

#include <algorithm>
#include <utility>

#include "optimizers/numerics/stencil.h"
#include "optimizers/subproblem/global_search.h"

namespace fluxmap::optimizers {

OptimizationRun::OptimizationRun(const Problem& problem, Options options)
    : problem_(&problem),
      options_(std::move(options)),
      space_(problem.variables),
      scaled_goal_(*problem.goal, space_),
      criteria_(
          *problem.goal, scaled_goal_,
          options_.tolerance.value_or(std::max(problem.levels.front().model->accuracy(), 1e-6))),
      levels_(problem, space_, tolerance()),
      evaluations_(problem, options_, space_, scaled_goal_, criteria_, levels_.fine()) {}

std::optional<ValueAndJacobian> OptimizationRun::fine_outputs(const Vector& point,
                                                              bool with_jacobian,
                                                              bool with_gradient, bool central) {
  const FineEvaluation* centre = evaluations_.evaluate_fine(point, with_gradient);
  if (centre == nullptr) return std::nullopt;
  if (!with_jacobian || centre->outputs.has_jacobian()) return centre->outputs;
  const Stencil stencil{levels_.fine().difference_step() * space_.reach(point), central};
  evaluations_.evaluate_batch(first_choices(point, stencil), false);
  const VectorFunction values = [this](const Vector& near, bool) {
    return fine_outputs(near, false, false, false);
  };
  return with_differences(values, point, centre->outputs.values, stencil);
}

Subproblem OptimizationRun::fine_problem(bool with_gradient, bool central) {
  const VectorFunction outputs = [=, this](const Vector& point, bool with_jacobian) {
    return fine_outputs(point, with_jacobian, with_gradient, central);
  };
  return {form(), scaled_goal_.after(outputs), Vector::Zero(space_.size()),
          Vector::Ones(space_.size()), tolerance()};
}

MultilevelSubproblem OptimizationRun::multilevel(
    const std::vector<VectorFunction>& functions) const {
  MultilevelSubproblem result{
      {}, options_.global_steps ? scattered_points() : std::vector<Vector>(), tolerance() / 100};
  for (const VectorFunction& outputs : functions) {
    const Level& level = levels_.all().at(result.levels.size() + 1);
    Subproblem& level_problem = result.levels.emplace_back(subproblem(outputs));
    level_problem.noise = level.noise();
    level_problem.is_thread_safe = level.model().is_thread_safe();
  }
  return result;
}

Subproblem OptimizationRun::subproblem(VectorFunction outputs) const {
  const double noise = levels_.coarse_noise();
  return {form(),
          scaled_goal_.after(std::move(outputs)),
          Vector::Zero(space_.size()),
          Vector::Ones(space_.size()),
          noise > 0 ? tolerance() / 4 : std::min(tolerance() / 10, 1e-9),
          noise,
          levels_.has_coarse() && levels_.all()[1].model().is_thread_safe()};
}

std::vector<Vector> OptimizationRun::scattered_points() const {
  return latin_hypercube(space_.size(), std::min(300, 30 + 15 * space_.size()), options_.seed);
}

void OptimizationRun::calibrate(const VectorFunction& outputs) {
  scaled_goal_.calibrate(outputs, scattered_points());
  is_calibrated_ = true;
}

bool OptimizationRun::recalibrate_cost(const Iterate& centre) {
  constexpr double typical_distance = 0.3;
  double spread = HUGE_VAL;
  for (const FineEvaluation& other : evaluations_.fine_points()) {
    const double distance = (other.point - centre.point).lpNorm<Eigen::Infinity>();
    const double rise = judge(other).cost - centre.cost;
    if (distance >= 1e-3)
      spread = std::min(spread, rise * std::pow(typical_distance / distance, 2));
  }
  if (spread == HUGE_VAL || spread <= 100 * scaled_goal_.cost_spread()) return false;
  scaled_goal_.set_cost_spread(spread);
  return true;
}

Vector OptimizationRun::balance(const FineEvaluation& fine_point, const VectorFunction& outputs) {
  // A noisy subproblem is solved only to the tolerance, which has to be that of the local sizes.
  if (form().constraints.empty() || levels_.coarse_noise() > 0)
    return scaled_goal_.balance(fine_point.point, fine_point.outputs.values, 0);
  if (const std::optional<ValueAndJacobian> here = outputs(fine_point.point, true))
    scaled_goal_.note_sensitivities(fine_point.point, *here);
  return scaled_goal_.balance(fine_point.point, fine_point.outputs.values, 0.1);
}

void OptimizationRun::drop_derived_level(std::deque<FineEvaluation> fine_points,
                                         std::string remark) {
  levels_.drop_coarse();
  if (!evaluations_.fine_points().empty())
    dropped_level_.compared = evaluations_.fine_points().front();
  dropped_level_.remark = std::move(remark);
  evaluations_.add_other_mesh(std::move(fine_points));
}

}  // namespace fluxmap::optimizers
