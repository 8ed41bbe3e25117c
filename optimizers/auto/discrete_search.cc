// Branch and bound on the surrogate proposes the best combination of discrete values that has not
// been tried. When it promises no gain, each variable's next values are tried all the same, because
// the surrogate is only a local model. A combination costs one fine evaluation unless the
// surrogate, corrected there, still promises a gain; then its continuous variables are optimised.

#include "optimizers/auto/discrete_search.h"

#include <fmt/format.h>

#include <algorithm>

#include "optimizers/auto/model_management.h"
#include "optimizers/subproblem/local_search.h"

namespace fluxmap::optimizers {
namespace {

constexpr double near_radius = 3 * look_ahead;

class DiscreteSearch {
 public:
  DiscreteSearch(OptimizationRun& run, Surrogate& surrogate, Planner& planner, Termination first)
      : run_(&run),
        surrogate_(&surrogate),
        planner_(&planner),
        axes_(run.space().discrete_axes()),
        best_(std::move(first)),
        tried_{best_.fine_point->point(axes_)} {}

  Termination run() {
    planner_->fix_discrete_variables(true);
    // The surrogate is trusted for a few wrong proposals nearby, and for fewer from afar.
    for (int failures = 0, far_failures = 0;;) {
      surrogate_->align(*best_.fine_point);
      std::optional<Vector> next;
      if (failures < 5 + 2 * std::ssize(axes_)) next = proposal(near_radius);
      if (!next) next = untried_neighbour();
      if (!next && far_failures++ < 2) next = proposal(1);
      if (!next) break;
      tried_.emplace_back((*next)(axes_));
      ++failures;
      if (improves_at(*next)) failures = far_failures = 0;
    }
    planner_->fix_discrete_variables(false);
    if (best_.status != Status::converged) return best_;
    if (std::ssize(axes_) == run_->space().size()) best_.reason = "a local optimum";
    best_.reason += fmt::format(
        ". Each discrete variable's next values were tried on the fine model, among {} "
        "combinations that branch and bound on the corrected model has led to",
        tried_.size());
    return best_;
  }

 private:
  [[nodiscard]] bool beats_best(Iterate candidate) const {
    const Iterate best = run_->judge(*best_.fine_point);
    const double least = std::max(0.1 * run_->levels().accuracy(), 1e-12);
    candidate.cost += least * std::abs(best.cost);
    candidate.violation += least * best.violation;
    return candidate.is_better_than(best);
  }

  /// Each discrete variable may go at least two values either way.
  [[nodiscard]] Subproblem neighbourhood(const Vector& centre, double radius = near_radius) const {
    const DesignSpace& space = run_->space();
    Subproblem problem = planner_->mapped().near(centre, radius);
    for (const int axis : axes_) {
      const auto second_next = [&](bool is_above) {
        return space.next(axis, space.next(axis, centre[axis], is_above), is_above);
      };
      problem.lower[axis] = std::min(problem.lower[axis], second_next(false));
      problem.upper[axis] = std::max(problem.upper[axis], second_next(true));
    }
    return problem;
  }

  [[nodiscard]] std::optional<Vector> proposal(double radius) const {
    const Vector& centre = best_.fine_point->point;
    const auto found =
        branch_and_bound(neighbourhood(centre, radius), run_->space(), centre, tried_);
    return found && beats_best(*found) ? std::optional(found->point) : std::nullopt;
  }

  [[nodiscard]] std::optional<Vector> untried_neighbour() const {
    const Subproblem problem = neighbourhood(best_.fine_point->point);
    for (const int axis : axes_) {
      for (const bool is_above : {false, true}) {
        Vector point = best_.fine_point->point;
        point[axis] = run_->space().next(axis, point[axis], is_above);
        if (std::ranges::count(tried_, Vector(point(axes_))) > 0) continue;
        const std::optional<Iterate> found = solve_locally(problem.fixed_at(point, axes_), point);
        if (!found) return point;
        if (problem.form.worst_exact_violation(found->response) <= run_->tolerance())
          return found->point;
      }
    }
    return std::nullopt;
  }

  bool improves_at(const Vector& point) {
    const FineEvaluation* there = surrogate_->evaluate_fine(point);
    if (there == nullptr) return false;
    surrogate_->align(*there);
    const Iterate found = run_->judge(*there);
    std::optional<Iterate> hoped =
        solve_locally(neighbourhood(point).fixed_at(point, axes_), point);
    // The surrogate may have understated what the continuous variables can still gain.
    if (hoped) hoped->cost -= std::abs(hoped->cost - found.cost);
    if (!beats_best(found) && !(hoped && beats_best(*hoped))) return false;
    const Termination termination =
        TrustRegionModelManagement(*run_, *surrogate_, *planner_).descend(*there, look_ahead);
    if (!beats_best(run_->judge(*termination.fine_point))) return false;
    best_ = termination;
    return true;
  }

  OptimizationRun* run_;
  Surrogate* surrogate_;
  Planner* planner_;
  std::vector<int> axes_;
  Termination best_;
  std::vector<Vector> tried_;
};

}  // namespace

Termination search_discrete_values(OptimizationRun& run, Surrogate& surrogate, Planner& planner,
                                   Termination first) {
  if (run.space().discrete_axes().empty() ||
      run.starts().optimum_near(*first.fine_point) != nullptr)
    return first;
  return DiscreteSearch(run, surrogate, planner, std::move(first)).run();
}

}  // namespace fluxmap::optimizers
