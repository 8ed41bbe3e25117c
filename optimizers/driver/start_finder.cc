#include "optimizers/driver/start_finder.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "core/system/parallel.h"
#include "optimizers/driver/run.h"
#include "optimizers/subproblem/branch_and_bound.h"
#include "optimizers/subproblem/global_search.h"
#include "optimizers/subproblem/local_search.h"

namespace fluxmap::optimizers {

Vector StartFinder::descend_from_start() {
  Vector start = run_->space().start();
  const std::optional<ValueAndJacobian> first = run_->levels().coarse()(start, true);
  if (!first) return start;
  run_->calibrate([&](const Vector& point, bool) {
    return std::optional(ValueAndJacobian{first->values + first->jacobian * (point - start)});
  });
  const std::optional<Iterate> best =
      solve_locally(run_->subproblem(run_->levels().coarse()), start);
  if (!best) return start;
  if (const auto outputs = run_->levels().coarse()(best->point, false))
    run_->rescale_at(best->point, outputs->values);
  return best->point;
}

Vector StartFinder::coarse_optimum() {
  if (!coarse_optimum_) coarse_optimum_ = search_coarse_levels();
  return *coarse_optimum_;
}

Vector StartFinder::search_coarse_levels() {
  if (!run_->levels().has_coarse()) return run_->space().start();
  if (run_->levels().is_coarse_expensive()) return descend_from_start();
  Level& level = run_->levels().coarsest();
  const bool is_noisy = !level.model().offers_gradient() && level.noise() > 0;
  if (is_noisy) level.measure_noise(run_->space().start());
  const std::vector<Vector> points = run_->scattered_points();
  for_each_index(static_cast<int>(points.size()), level.model().is_thread_safe(),
                 [&](int index) { level.sample(points[index], false); });
  run_->calibrate(run_->levels().coarse_levels().back());
  MultilevelSubproblem whole = run_->multilevel();
  if (!run_->options().global_steps && whole.levels.size() > 1)
    whole.levels.erase(whole.levels.begin(), whole.levels.end() - 1);
  whole.scattered = points;
  auto best = whole.levels.size() > 1 ? whole.solve(run_->space().start())
                                      : solve_globally(whole.levels.front(), run_->space().start(),
                                                       points, &other_local_optima_);
  if (!best) {
    const std::string cause = level.last_failure();
    throw Terminate{{Status::failed,
                     fmt::format("the model '{}' failed wherever it was tried: {}", level.name(),
                                 cause.empty() ? run_->scaled_goal().last_failure() : cause)}};
  }
  if (is_noisy) level.measure_noise(best->point);
  if (whole.levels.size() + 1 < run_->levels().all().size())
    best = run_->multilevel().solve(best->point).value_or(*best);
  best = restart_until_stationary(*best);
  if (!run_->space().discrete_axes().empty())
    best = branch_and_bound(run_->subproblem(run_->levels().coarse()), run_->space(), best->point)
               .value_or(*best);
  if (const auto outputs = run_->levels().coarse()(best->point, false))
    run_->rescale_at(best->point, outputs->values);
  return best->point;
}

Iterate StartFinder::restart_until_stationary(Iterate optimum) {
  for (int restart = 0; run_->levels().coarse_noise() > 0 && restart < 8; ++restart) {
    const std::optional<Iterate> next =
        solve_locally(run_->subproblem(run_->levels().coarse()), optimum.point);
    if (!next || !next->is_better_than(optimum)) break;
    const double gain = std::exchange(optimum, *next).cost - next->cost;
    if (std::abs(gain) < run_->tolerance() / 4 * std::abs(optimum.cost)) break;
  }
  return optimum;
}

const Termination* StartFinder::optimum_near(const FineEvaluation& fine_point) const {
  const auto found = std::ranges::find_if(optima_, [&](const Termination& known) {
    const std::vector<int>& axes = run_->space().discrete_axes();
    return run_->space().distance(known.fine_point->point, fine_point.point) <= 0.03 &&
           known.fine_point->point(axes) == fine_point.point(axes) &&
           !run_->judge(fine_point).is_better_than(run_->judge(*known.fine_point));
  });
  return found != optima_.end() ? &*found : nullptr;
}

const FineEvaluation& StartFinder::evaluate_start(bool with_gradient) {
  const Vector point = starting_point();
  if (const FineEvaluation* inherited = run_->evaluations().inherit()) return *inherited;
  return run_->evaluations().evaluate_first(point, with_gradient);
}

void StartFinder::begin_next_start(Vector point) {
  start_at(std::move(point));
  first_of_start_ = run_->evaluations().fine_points().size();
}

void StartFinder::forget_optima() {
  optima_.clear();
  first_of_start_ = 0;
}

}  // namespace fluxmap::optimizers
