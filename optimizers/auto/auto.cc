#include <algorithm>

#include "optimizers/auto/derived_level.h"
#include "optimizers/auto/discrete_search.h"
#include "optimizers/auto/model_management.h"
#include "optimizers/methods.h"
#include "optimizers/subproblem/global_search.h"
#include "optimizers/subproblem/local_search.h"

namespace fluxmap::optimizers {
namespace {

/// A local search, and more of them while it ends short of what is known to be possible.
class Auto {
 public:
  explicit Auto(Search& search)
      : search_(&search), surrogate_(search), planner_(search, surrogate_) {}

  Verdict run() {
    const Visit& start = better_coarse_optimum(surrogate_.visit_start());
    Verdict verdict = search_from(start, search_->levels().has_coarse() ? 0.5 : look_ahead);
    if (verdict.status != Status::infeasible || search_->starts().has_optimum()) return verdict;
    try {
      for (const Vector& point : other_starts(*verdict.visit)) {
        const Visit* other = surrogate_.visit(point);
        if (other == nullptr || other == &start) continue;
        surrogate_.forget_all_but(other->point);
        Verdict later = search_from(*other, look_ahead);
        if (search_->judge(*later.visit).feasible) return later;
        if (later.status == Status::infeasible &&
            search_->judge(*later.visit).is_better_than(search_->judge(*verdict.visit)))
          verdict = later;
      }
    } catch (const Stop& stop) {
      if (stop.verdict.ends_run || search_->judge(*search_->evaluations().best_visit()).feasible)
        throw;
    }
    return verdict;
  }

 private:
  /// A search that ends worse than a design on its way goes back there, and on with shorter steps.
  Verdict search_from(const Visit& start, double radius) {
    constexpr int most_returns = 4;
    const Visit* from = &start;
    for (int returns = 0;; ++returns) {
      Verdict verdict = search_discrete_values(
          *search_, surrogate_, planner_,
          SafeMapping(*search_, surrogate_, planner_).descend(*from, radius));
      from = better_design(*verdict.visit);
      if (from == nullptr || returns == most_returns || surrogate_.visit(from->point) == nullptr)
        return verdict;
      surrogate_.forget_all_but(from->point);
      radius = std::min(radius, look_ahead) / 4;
    }
  }

  /// An optimum that the fine model rejects outright may be a flaw of the coarse one.
  const Visit& better_coarse_optimum(const Visit& first) {
    constexpr double outright = 0.3;
    const Visit* best = &first;
    int tries = search_->starts().first_visit_of_start() == 0 ? 0 : 2;
    for (const Candidate& candidate : search_->starts().runners_up()) {
      const double violation = search_->judge(*best).violation;
      if (violation < outright || !candidate.feasible || ++tries > 2) break;
      const Visit* other = surrogate_.visit(search_->starts().polished(candidate).point);
      if (other == nullptr || other == best) continue;
      const bool is_sound = search_->judge(*other).violation < violation / 10;
      surrogate_.forget(is_sound ? best->point : other->point);
      if (is_sound) best = other;
    }
    return *best;
  }

  /// The best design that was met on the way, if it is clearly better than the end.
  [[nodiscard]] const Visit* better_design(const Visit& end) const {
    Candidate best = search_->judge(end);
    best.cost -= search_->criteria().clear_gain(best.cost);
    // Only a feasible one counts, since the violations' scales may have changed on the way.
    best.violation = 0;
    const Visit* found = nullptr;
    for (std::size_t index = search_->starts().first_visit_of_start();
         index < search_->evaluations().visits().size(); ++index) {
      const Candidate other = search_->judge(search_->evaluations().visits()[index]);
      if (!other.is_better_than(best)) continue;
      best = other;
      found = &search_->evaluations().visits()[index];
    }
    return found;
  }

  /// A minimum of the violation may be only a local one. These are the surrogate's best point in
  /// the whole box, the user's start, and the best of a sample of the fine model.
  std::vector<Vector> other_starts(const Visit& end) {
    surrogate_.align(end);
    const Subproblem problem = planner_.mapped();
    std::vector<Vector> starts;
    if (search_->levels().has_coarse()) {
      const auto found = solve_globally(problem, end.point, search_->scattered_points());
      if (found && found->violation < search_->judge(end).violation / 2)
        starts.push_back(found->point);
      starts.push_back(keeping_exact_constraints(problem, search_->space().start()));
    }
    const int size = search_->space().size();
    std::optional<Candidate> best;
    for (const Vector& point : scatter(size, std::min(2 * size + 2, 12), search_->options().seed)) {
      const Visit* there =
          search_->evaluations().visit(keeping_exact_constraints(problem, point), true);
      if (there == nullptr || (best && !search_->judge(*there).is_better_than(*best))) continue;
      best = search_->judge(*there);
      if (best->feasible) return {best->point};
    }
    if (best) starts.push_back(best->point);
    return starts;
  }

  Search* search_;
  Surrogate surrogate_;
  Planner planner_;
};

Verdict run_auto(Search& search) {
  use_derived_level(search, auto_method());
  return Auto(search).run();
}

}  // namespace

Method auto_method() {
  return {{"auto",
           "Manifold mapping with a first-order correction, a trust region and an optimality test"},
          run_auto,
          1,
          false,
          true,
          true};
}

}  // namespace fluxmap::optimizers
