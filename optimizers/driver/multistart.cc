#include "optimizers/driver/multistart.h"

#include <fmt/format.h>

#include <algorithm>

#include "optimizers/subproblem/global_search.h"
#include "optimizers/subproblem/local_search.h"

namespace fluxmap::optimizers {
namespace {

/// Beyond some ten variables, a few more starts cover next to nothing of the box.
int number_of_starts(const Method& method, const OptimizationRun& run) {
  const std::vector<NamedModel>& levels = run.problem().levels;
  const bool is_unasked = method.takes_several_starts && levels.size() == 1 &&
                          levels.front().is_cheap && run.space().size() <= 10;
  return run.options().starts.value_or(is_unasked ? 8 : 1);
}

/// The lesser optima of the coarse model, and then points all over the box.
std::vector<Vector> further_starts(const OptimizationRun& run, int count) {
  std::vector<Vector> starts;
  for (const Iterate& other : run.starts().other_local_optima()) {
    if (other.feasible) starts.push_back(other.point);
  }
  // The exact constraints do not depend on the outputs, so those of any evaluation will do.
  const ValueAndJacobian outputs{
      run.evaluations().fine_points().front().outputs.values,
      Matrix::Zero(run.evaluations().fine_points().front().outputs.values.size(),
                   run.space().size())};
  const Subproblem problem =
      run.subproblem([&](const Vector&, bool) { return std::optional(outputs); });
  for (const Vector& point : latin_hypercube(run.space().size(), count, run.options().seed))
    starts.push_back(keeping_exact_constraints(problem, point));
  starts.resize(count);
  return starts;
}

/// How much better the first is, in tolerances; both must have an evaluation.
double lead(const OptimizationRun& run, const Termination& first, const Termination& second) {
  const Iterate one = run.judge(*first.fine_point);
  const Iterate other = run.judge(*second.fine_point);
  if (one.feasible != other.feasible) return one.feasible ? HUGE_VAL : -HUGE_VAL;
  if (!one.feasible) return (other.violation / one.violation - 1) / run.tolerance();
  const double size = std::abs(other.cost) + 1e-3 * run.scaled_goal().cost_spread() + 1e-300;
  return (other.cost - one.cost) / size / run.tolerance();
}

/// Among equally good ones the earlier stays, unless only the later has converged.
bool replaces(const OptimizationRun& run, const Termination& later, const Termination& best) {
  if (later.fine_point == nullptr || best.fine_point == nullptr) return later.fine_point != nullptr;
  const bool has_converged = later.status == Status::converged;
  if (has_converged == (best.status == Status::converged)) return lead(run, later, best) > 1;
  return lead(run, later, best) > (has_converged ? -10 : 10);
}

}  // namespace

Termination search_from_all_starts(const Method& method, OptimizationRun& run, int budget_of_each) {
  const int count = number_of_starts(method, run);
  Termination best = run_to_termination(method, run);
  if (count == 1 || run.evaluations().fine_points().empty()) return best;
  std::vector<Termination> ends{best};
  const auto agrees = [&](const Termination& end) {
    return end.status == Status::converged && best.fine_point != nullptr &&
           end.fine_point != nullptr && std::abs(lead(run, end, best)) <= 10;
  };
  for (const Vector& start : further_starts(run, count - 1)) {
    const Termination& last = ends.back();
    const bool is_spent = last.status == Status::budget && budget_of_each == 0;
    const bool is_unanimous =
        !run.options().starts && ends.size() >= 4 && std::ranges::all_of(ends, agrees);
    if (is_spent || is_unanimous || last.ends_run) break;
    if (last.status == Status::converged && last.fine_point != nullptr)
      run.starts().note_optimum(last);
    run.raise_budget(budget_of_each);
    run.starts().begin_next_start(start);
    ends.push_back(run_to_termination(method, run));
    if (ends.back().ends_run || replaces(run, ends.back(), best)) best = ends.back();
  }
  // A search that was cut short may have passed the best of those that ended.
  if (ends.back().status == Status::budget && budget_of_each == 0 && std::ssize(ends) > 1 &&
      run.options().starts)
    return {Status::budget,
            fmt::format("at start {} of {}, {}", ends.size(), count, ends.back().reason)};
  if (ends.size() > 1 && !best.ends_run) {
    best.reason += fmt::format(". It is the best of {} starts", ends.size());
    if (best.status == Status::converged)
      best.reason +=
          fmt::format(", and {} reached it", std::max(1L, std::ranges::count_if(ends, agrees)));
  }
  return best;
}

}  // namespace fluxmap::optimizers
