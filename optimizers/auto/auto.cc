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
  explicit Auto(OptimizationRun& run) : run_(&run), surrogate_(run), planner_(run, surrogate_) {}

  Termination run() {
    const FineEvaluation& start = better_coarse_optimum(surrogate_.evaluate_start());
    Termination termination = search_from(start, run_->levels().has_coarse() ? 0.5 : look_ahead);
    if (termination.status != Status::infeasible || run_->starts().has_optimum())
      return termination;
    try {
      for (const Vector& point : other_starts(*termination.fine_point)) {
        const FineEvaluation* other = surrogate_.evaluate_fine(point);
        if (other == nullptr || other == &start) continue;
        surrogate_.forget_all_but(other->point);
        Termination later = search_from(*other, look_ahead);
        if (run_->judge(*later.fine_point).feasible) return later;
        if (later.status == Status::infeasible &&
            run_->judge(*later.fine_point).is_better_than(run_->judge(*termination.fine_point)))
          termination = later;
      }
    } catch (const Terminate& stop) {
      if (stop.termination.ends_run || run_->judge(*run_->evaluations().best_evaluation()).feasible)
        throw;
    }
    return termination;
  }

 private:
  /// A search that ends worse than a design that it has passed goes back there, and continues with
  /// shorter steps.
  Termination search_from(const FineEvaluation& start, double radius) {
    constexpr int max_returns = 4;
    const FineEvaluation* from = &start;
    for (int returns = 0;; ++returns) {
      Termination termination = search_discrete_values(
          *run_, surrogate_, planner_,
          TrustRegionModelManagement(*run_, surrogate_, planner_).descend(*from, radius));
      from = better_design(*termination.fine_point);
      if (from == nullptr || returns == max_returns ||
          surrogate_.evaluate_fine(from->point) == nullptr)
        return termination;
      surrogate_.forget_all_but(from->point);
      radius = std::min(radius, look_ahead) / 4;
    }
  }

  /// An optimum that the fine model rejects outright may be a flaw of the coarse one.
  const FineEvaluation& better_coarse_optimum(const FineEvaluation& first) {
    constexpr double outright = 0.3;
    const FineEvaluation* best = &first;
    int tries = run_->starts().first_of_start() == 0 ? 0 : 2;
    for (const Iterate& candidate : run_->starts().other_local_optima()) {
      const double violation = run_->judge(*best).violation;
      if (violation < outright || !candidate.feasible || ++tries > 2) break;
      const FineEvaluation* other =
          surrogate_.evaluate_fine(run_->starts().restart_until_stationary(candidate).point);
      if (other == nullptr || other == best) continue;
      const bool is_sound = run_->judge(*other).violation < violation / 10;
      surrogate_.forget(is_sound ? best->point : other->point);
      if (is_sound) best = other;
    }
    return *best;
  }

  /// The best design that was met on the way, if it is clearly better than the end.
  [[nodiscard]] const FineEvaluation* better_design(const FineEvaluation& end) const {
    Iterate best = run_->judge(end);
    best.cost -= run_->criteria().clear_gain(best.cost);
    // Only a feasible one counts, since the violations' scales may have changed on the way.
    best.violation = 0;
    const FineEvaluation* found = nullptr;
    for (std::size_t index = run_->starts().first_of_start();
         index < run_->evaluations().fine_points().size(); ++index) {
      const Iterate other = run_->judge(run_->evaluations().fine_points()[index]);
      if (!other.is_better_than(best)) continue;
      best = other;
      found = &run_->evaluations().fine_points()[index];
    }
    return found;
  }

  /// A minimum of the violation may be only a local one. These are the surrogate's best point in
  /// the whole box, the user's start, and the best of a sample of the fine model.
  std::vector<Vector> other_starts(const FineEvaluation& end) {
    surrogate_.align(end);
    const Subproblem problem = planner_.mapped();
    std::vector<Vector> starts;
    if (run_->levels().has_coarse()) {
      const auto found = solve_globally(problem, end.point, run_->scattered_points());
      if (found && found->violation < run_->judge(end).violation / 2)
        starts.push_back(found->point);
      starts.push_back(keeping_exact_constraints(problem, run_->space().start()));
    }
    const int size = run_->space().size();
    std::optional<Iterate> best;
    for (const Vector& point :
         latin_hypercube(size, std::min(2 * size + 2, 12), run_->options().seed)) {
      const FineEvaluation* there =
          run_->evaluations().evaluate_fine(keeping_exact_constraints(problem, point), true);
      if (there == nullptr || (best && !run_->judge(*there).is_better_than(*best))) continue;
      best = run_->judge(*there);
      if (best->feasible) return {best->point};
    }
    if (best) starts.push_back(best->point);
    return starts;
  }

  OptimizationRun* run_;
  Surrogate surrogate_;
  Planner planner_;
};

Termination run_auto(OptimizationRun& run) {
  use_derived_level(run, auto_method());
  return Auto(run).run();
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
