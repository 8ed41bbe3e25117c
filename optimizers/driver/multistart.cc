#include "optimizers/driver/multistart.h"

#include <fmt/format.h>

#include <algorithm>

#include "optimizers/subproblem/global_search.h"
#include "optimizers/subproblem/local_search.h"

namespace fluxmap::optimizers {
namespace {

/// Beyond some ten variables, a few more starts cover next to nothing of the box.
int number_of_starts(const Method& method, const Search& search) {
  const std::vector<NamedModel>& levels = search.problem().levels;
  const bool is_unasked = method.takes_several_starts && levels.size() == 1 &&
                          levels.front().is_cheap && search.space().size() <= 10;
  return search.options().starts.value_or(is_unasked ? 8 : 1);
}

/// The lesser optima of the coarse model, and then points all over the box.
std::vector<Vector> further_starts(const Search& search, int count) {
  std::vector<Vector> starts;
  for (const Candidate& other : search.starts().runners_up()) {
    if (other.feasible) starts.push_back(other.point);
  }
  // The exact constraints do not depend on the outputs, so those of any visit will do.
  const Sample outputs{search.evaluations().visits().front().outputs.values,
                       Matrix::Zero(search.evaluations().visits().front().outputs.values.size(),
                                    search.space().size())};
  const Subproblem problem =
      search.subproblem([&](const Vector&, bool) { return std::optional(outputs); });
  for (const Vector& point : scatter(search.space().size(), count, search.options().seed))
    starts.push_back(keeping_exact_constraints(problem, point));
  starts.resize(count);
  return starts;
}

/// How much better the first is, in tolerances; both must have a visit.
double lead(const Search& search, const Verdict& first, const Verdict& second) {
  const Candidate one = search.judge(*first.visit);
  const Candidate other = search.judge(*second.visit);
  if (one.feasible != other.feasible) return one.feasible ? HUGE_VAL : -HUGE_VAL;
  if (!one.feasible) return (other.violation / one.violation - 1) / search.tolerance();
  const double size = std::abs(other.cost) + 1e-3 * search.responder().cost_spread() + 1e-300;
  return (other.cost - one.cost) / size / search.tolerance();
}

/// Among equally good ones the earlier stays, unless only the later has converged.
bool replaces(const Search& search, const Verdict& later, const Verdict& best) {
  if (later.visit == nullptr || best.visit == nullptr) return later.visit != nullptr;
  const bool has_converged = later.status == Status::converged;
  if (has_converged == (best.status == Status::converged)) return lead(search, later, best) > 1;
  return lead(search, later, best) > (has_converged ? -10 : 10);
}

}  // namespace

Verdict search_from_all_starts(const Method& method, Search& search, int budget_of_each) {
  const int count = number_of_starts(method, search);
  Verdict best = run_to_verdict(method, search);
  if (count == 1 || search.evaluations().visits().empty()) return best;
  std::vector<Verdict> ends{best};
  const auto agrees = [&](const Verdict& end) {
    return end.status == Status::converged && best.visit != nullptr && end.visit != nullptr &&
           std::abs(lead(search, end, best)) <= 10;
  };
  for (const Vector& start : further_starts(search, count - 1)) {
    const Verdict& last = ends.back();
    const bool is_spent = last.status == Status::budget && budget_of_each == 0;
    const bool is_unanimous =
        !search.options().starts && ends.size() >= 4 && std::ranges::all_of(ends, agrees);
    if (is_spent || is_unanimous || last.ends_run) break;
    if (last.status == Status::converged && last.visit != nullptr)
      search.starts().note_optimum(last);
    search.raise_budget(budget_of_each);
    search.starts().begin_next_start(start);
    ends.push_back(run_to_verdict(method, search));
    if (ends.back().ends_run || replaces(search, ends.back(), best)) best = ends.back();
  }
  // A search that was cut short may have passed the best of those that ended.
  if (ends.back().status == Status::budget && budget_of_each == 0 && std::ssize(ends) > 1 &&
      search.options().starts)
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
