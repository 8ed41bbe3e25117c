#include "optimizers/local_search.h"

#include <algorithm>

#include "optimizers/nlopt_run.h"
#include "optimizers/noisy_search.h"

namespace fluxmap::optimizers {
namespace {

/// SLSQP, restarted from its own answer until that stays put.
std::optional<Candidate> descend(const Subproblem& problem, const Vector& start) {
  const NloptSettings settings{.step_tolerance = 1e-11,
                               .most_calls = 100 + 20 * static_cast<int>(start.size())};
  std::optional<Candidate> best = run_nlopt(problem, start, settings);
  for (int restart = 0; best && restart < 5; ++restart) {
    const std::optional<Candidate> next = run_nlopt(problem, best->point, settings);
    if (!next || !next->is_better_than(*best)) break;
    const double gain = next->feasible ? best->cost - next->cost : 0;
    const bool settled = next->feasible == best->feasible && gain <= 1e-13 * std::abs(best->cost);
    best = next;
    if (settled) break;
  }
  return best;
}

}  // namespace

std::optional<Candidate> solve_locally(const Subproblem& problem, const Vector& start) {
  if (problem.noise > 0) return search_through_noise(problem, start);
  std::optional<Candidate> best = descend(problem, start);
  if (!best || best->feasible) return best;
  // SLSQP wanders on an infeasible problem. Its end must not displace a point that keeps the exact
  // constraints, so the least violation is sought apart.
  Subproblem restoration = problem.restoration(true);
  std::optional<Candidate> least = descend(restoration, best->point);
  if (least && !least->feasible) least = descend(restoration, start);
  if (!least || !least->feasible) least = descend(problem.restoration(false), best->point);
  const std::optional<Sample> there = least ? problem.respond(least->point, false) : std::nullopt;
  if (!there) return best;
  best = judge(problem.form, least->point, there->values, problem.tolerance);
  if (best->violation > 1e3 * problem.tolerance) return best;
  const std::optional<Candidate> again = descend(problem, best->point);
  return again && again->feasible ? again : best;
}

}  // namespace fluxmap::optimizers
