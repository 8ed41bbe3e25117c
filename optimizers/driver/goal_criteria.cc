#include "optimizers/driver/goal_criteria.h"

#include "core/problem/goal.h"

namespace fluxmap::optimizers {

Vector GoalCriteria::local_constraints(const FineEvaluation& fine_point) const {
  return scaled_goal_->respond(fine_point.point, fine_point.outputs, false)
      ->values.tail(form().constraints.size())
      .cwiseProduct(scaled_goal_->scales_over_sizes(fine_point.point, fine_point.outputs.values));
}

Iterate GoalCriteria::judge(const FineEvaluation& fine_point) const {
  Iterate candidate = optimizers::judge(
      form(), fine_point.point,
      scaled_goal_->respond(fine_point.point, fine_point.outputs, false)->values, 0);
  candidate.feasible =
      candidate.feasible || form().worst_violation(local_constraints(fine_point)) <= tolerance_;
  return candidate;
}

double GoalCriteria::clear_gain(double cost) const {
  return 10 * tolerance_ *
         (form().is_least_squares ? 1 : std::abs(cost) + 1e-3 * scaled_goal_->cost_spread());
}

bool GoalCriteria::meets_targets(const Iterate& candidate) const {
  const std::vector<double>& fractions = goal_->target_fractions();
  return form().is_least_squares && candidate.feasible &&
         (candidate.response.head(form().objective_count).cwiseAbs().array() <=
          tolerance_ * Vector::Map(fractions.data(), form().objective_count).array())
             .all();
}

double GoalCriteria::shown_cost(double cost) const {
  return goal_->kind() == GoalText::Kind::maximize ? -cost : cost;
}

}  // namespace fluxmap::optimizers
