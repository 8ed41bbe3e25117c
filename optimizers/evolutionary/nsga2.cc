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
std::vector<double> losses_at(Search& search, const Vector& point) {
  constexpr double beyond_any = 1e100;
  const Problem& problem = search.problem();
  const Visit* visit = search.evaluations().visit(point, false);
  const auto objectives =
      visit != nullptr
          ? objectives_at(problem, {search.space().design(visit->point), visit->evaluation})
          : std::nullopt;
  if (objectives && search.judge(*visit).feasible) return as_losses(problem, *objectives);
  const double violation = objectives ? search.judge(*visit).violation : beyond_any;
  std::vector<double> losses(problem.objectives.size(), beyond_any * (1 + violation));
  return losses;
}

}  // namespace

Verdict run_nsga2(Search& search) {
  const auto objectives = static_cast<int>(search.problem().objectives.size());
  if (objectives == 0) refuse_problem(search, "needs several objectives", "auto or de");
  if (std::ranges::any_of(search.form().constraints, &Form::Constraint::equality))
    refuse_problem(search, "cannot keep an equality constraint", "auto");
  search.trail().is_global = true;
  const Options& options = search.options();
  // Its tournaments take four members at a time.
  const int members = std::max(8, (options.front.points.value_or(40) + 3) / 4 * 4);
  const int generations = options.max_iterations.value_or(100);
  Evolution evolution(
      search, [&](const Vector& point) { return losses_at(search, point); }, objectives,
      search.starts().visit_start(false).point, members);
  const pagmo::algorithm generation(
      pagmo::nsga2(1, 0.95, 10, std::min(0.5, 1.0 / search.space().size()), 20, options.seed));
  for (int& done = search.trail().iterations.emplace(0); done < generations; ++done)
    evolution.advance(generation);
  return {Status::converged,
          fmt::format("{} generations are bred; how near the true front they are is not tested",
                      generations)};
}

}  // namespace fluxmap::optimizers
