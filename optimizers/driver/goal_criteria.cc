#include "optimizers/driver/goal_criteria.h"

#include "core/problem/goal.h"

namespace fluxmap::optimizers {

Vector GoalCriteria::local_constraints(const Visit& visit) const {
  return responder_->respond(visit.point, visit.outputs, false)
      ->values.tail(form().constraints.size())
      .cwiseProduct(responder_->scales_over_sizes(visit.point, visit.outputs.values));
}

Candidate GoalCriteria::judge(const Visit& visit) const {
  Candidate candidate = optimizers::judge(
      form(), visit.point, responder_->respond(visit.point, visit.outputs, false)->values, 0);
  candidate.feasible =
      candidate.feasible || form().worst_violation(local_constraints(visit)) <= tolerance_;
  return candidate;
}

double GoalCriteria::clear_gain(double cost) const {
  return 10 * tolerance_ *
         (form().is_match ? 1 : std::abs(cost) + 1e-3 * responder_->cost_spread());
}

bool GoalCriteria::meets_targets(const Candidate& candidate) const {
  const std::vector<double>& shares = goal_->target_shares();
  return form().is_match && candidate.feasible &&
         (candidate.response.head(form().aims).cwiseAbs().array() <=
          tolerance_ * Vector::Map(shares.data(), form().aims).array())
             .all();
}

double GoalCriteria::shown_cost(double cost) const {
  return goal_->kind() == GoalText::Kind::maximize ? -cost : cost;
}

}  // namespace fluxmap::optimizers
