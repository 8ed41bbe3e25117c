#include <fmt/format.h>

#include <algorithm>
#include <pagmo/algorithms/nsga2.hpp>

#include "optimizers/evolutionary/evolution.h"
#include "optimizers/evolutionary/module.h"
#include "optimizers/manifold_mapping/iteration.h"
#include "optimizers/multiobjective/front.h"

namespace fluxmap::optimizers {
namespace {

/// Every feasible design beats every other, and those rank by their violation (Deb et al., 2002).
std::vector<double> losses_at(OptimizationRun& run, const Vector& point) {
  constexpr double beyond_any = 1e100;
  const Problem& problem = run.problem();
  const FineEvaluation* fine_point = run.evaluations().evaluate_fine(point, false);
  const auto objectives =
      fine_point != nullptr
          ? objectives_at(problem, {run.space().design(fine_point->point), fine_point->evaluation})
          : std::nullopt;
  if (objectives && run.judge(*fine_point).feasible) return as_losses(problem, *objectives);
  const double violation = objectives ? run.judge(*fine_point).violation : beyond_any;
  std::vector<double> losses(problem.objectives.size(), beyond_any * (1 + violation));
  return losses;
}

}  // namespace

Termination run_nsga2(OptimizationRun& run) {
  const auto objectives = static_cast<int>(run.problem().objectives.size());
  if (objectives == 0) refuse_problem(run, "needs several objectives", "auto or de");
  if (std::ranges::any_of(run.form().constraints, &ResponseLayout::Constraint::equality))
    refuse_problem(run, "cannot keep an equality constraint", "auto");
  run.iteration_log().is_global = true;
  const Options& options = run.options();
  // Its tournaments take four members at a time.
  const int members = std::max(8, (options.front.points.value_or(40) + 3) / 4 * 4);
  const int generations = options.max_iterations.value_or(100);
  Evolution evolution(
      run, [&](const Vector& point) { return losses_at(run, point); }, objectives,
      run.starts().evaluate_start(false).point, members);
  const pagmo::algorithm generation(
      pagmo::nsga2(1, 0.95, 10, std::min(0.5, 1.0 / run.space().size()), 20, options.seed));
  for (int& done = run.iteration_log().iterations.emplace(0); done < generations; ++done)
    evolution.advance(generation);
  return {Status::converged,
          fmt::format("{} generations are bred; how near the true front they are is not tested",
                      generations)};
}

}  // namespace fluxmap::optimizers
