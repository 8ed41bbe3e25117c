#include "optimizers/auto/planner.h"

#include <algorithm>

#include "core/problem/goal.h"
#include "optimizers/subproblem/epigraph.h"
#include "optimizers/subproblem/global_search.h"
#include "optimizers/subproblem/local_search.h"
#include "optimizers/subproblem/sqp_step.h"
#include "optimizers/subproblem/trust_region.h"

namespace fluxmap::optimizers {

Vector Plan::multipliers(const ResponseLayout& form) const {
  const auto count = std::ssize(form.constraints);
  return restores ? Vector::Zero(count)
                  : Vector(optimality.multipliers.segment(form.objective_count, count));
}

double Plan::lagrangian(const Vector& response) const {
  const ResponseLayout& form = problem.form;
  const auto count = std::ssize(form.constraints);
  return form.cost(response) +
         optimality.multipliers.segment(form.objective_count, count).dot(response.tail(count));
}

Subproblem Planner::mapped() const {
  Subproblem problem = run_->subproblem(surrogate_->outputs());
  problem.tolerance *= sharpness_;
  problem.hessian = hessian_;
  return problem;
}

bool Planner::sharpen() {
  if (run_->levels().coarse_noise() == 0 || sharpness_ < 5e-3) return false;
  sharpness_ /= 10;
  return true;
}

/// The cost itself, unless it is mostly an offset, or all but zero.
double Planner::cost_scale(double cost) const {
  const double spread = std::max(run_->scaled_goal().cost_spread(), highest_ - lowest_);
  return spread > 0 ? std::clamp(std::abs(cost), 1e-3 * spread, spread)
                    : std::max(std::abs(cost), 1e-300);
}

Iterate Planner::step_within(const Iterate& now, const Vector& start, double radius,
                             bool may_branch) const {
  const Subproblem problem = mapped();
  // Secant gradients hold only nearby, so a proximal term penalises long steps. A gradient error
  // that is tolerated then predicts a decrease of less than the accuracy.
  const bool hesitates = surrogate_->base() == nullptr && !problem.form.is_least_squares &&
                         run_->levels().accuracy() > 0;
  const double proximal_weight = hesitates ? cost_scale(now.cost) / 2 : 0;
  const auto restate = [&](const Subproblem& level) {
    const Subproblem near =
        level.near(now.point, radius).with_proximal_term(now.point, proximal_weight);
    return may_branch ? near : near.fixed_at(now.point, run_->space().discrete_axes());
  };
  // Further levels bring the search close; only the first has the gradients that the claim rests
  // on.
  Vector first = start;
  if (run_->levels().has_coarse() && surrogate_->all_levels().size() > 1) {
    const auto near = run_->multilevel(surrogate_->all_levels()).restated(restate).solve(start);
    if (near && near->is_better_than(now)) first = near->point;
  }
  auto next = branch_and_bound(restate(problem), run_->space(), first);
  // What the centre misses within the tolerance need not be mended, if that is out of reach.
  if (next && !next->feasible && now.feasible)
    next = branch_and_bound(restate(problem.eased_to(now.response)), run_->space(), first);
  const auto response = next ? problem.respond(next->point, false) : std::nullopt;
  if (!response) return now;
  Iterate result = judge(problem.form, next->point, response->values, problem.tolerance);
  result.multipliers = next->multipliers;
  return result;
}

Plan Planner::plan(const FineEvaluation& centre, double radius, int rejections) {
  Plan plan{run_->judge(centre), {}};
  highest_ = std::max(highest_, plan.now.cost);
  lowest_ = std::min(lowest_, plan.now.cost);
  const ResponseLayout& form = run_->form();
  hessian_ = {};
  ValueAndJacobian response;
  if (!run_->levels().has_coarse()) {
    response = examine_centre(centre, plan);
    hessian_ = surrogate_->hessian(form.is_least_squares
                                       ? Vector(plan.now.cost * plan.weights)
                                       : expected_weights(centre, response, plan, radius));
  }
  plan.next = step_within(plan.now, centre.point, radius, !are_discrete_fixed_);
  const Vector left =
      form.violations(plan.next.response)
          .cwiseProduct(run_->scaled_goal().scales_over_sizes(centre.point, centre.outputs.values));
  plan.restores = !plan.now.feasible && left.maxCoeff() > run_->tolerance();
  if (run_->levels().has_coarse() || plan.restores) response = examine_centre(centre, plan);
  plan.importances = plan.weights.cwiseAbs();
  if (!plan.restores && !form.is_least_squares && plan.next.multipliers.size() > 0) {
    plan.importances = plan.importances.cwiseMax(
        run_->scaled_goal()
            .output_weights(centre.point, centre.outputs.values, plan.next.multipliers)
            .cwiseAbs());
  }
  set_scales(centre, response, rejections, plan);
  plan.harmless_gradient =
      std::max(run_->tolerance(), std::sqrt(run_->levels().accuracy())) * plan.gradient_scale;
  plan.is_blocked = is_blocked(plan);
  if (run_->levels().has_coarse() && !centre.outputs.has_jacobian())
    plan.gap = gap_at(centre, plan);
  return plan;
}

/// A constraint that the step will meet has no multiplier at the centre, yet its curvature counts.
/// The linearised subproblem gives it one.
Vector Planner::expected_weights(const FineEvaluation& centre, const ValueAndJacobian& response,
                                 const Plan& plan, double radius) const {
  const Subproblem problem = plan.problem.near(centre.point, radius);
  if (plan.residual() == 0 || problem.form.constraints.empty()) return plan.weights;
  const auto size = centre.point.size();
  const double curvature = plan.optimality.residual / radius / std::sqrt(static_cast<double>(size));
  const std::optional<SqpStep> step =
      sqp_step(problem.form, with_pieces(response), curvature * Matrix::Identity(size, size),
               problem.lower - centre.point, problem.upper - centre.point);
  return step ? run_->scaled_goal().output_weights(centre.point, centre.outputs.values,
                                                   step->multipliers)
              : plan.weights;
}

/// A subproblem that cannot move promises no gain, which must not pass for an optimum.
bool Planner::is_blocked(const Plan& plan) const {
  const double root = std::sqrt(run_->tolerance());
  const Vector& centre = plan.now.point;
  if (plan.residual() <= root || step_length(plan.now, plan.next) > root) return false;
  const Vector step =
      root * plan.optimality.descent.cwiseProduct(run_->space().reach(centre).cwiseMin(1));
  return !plan.problem.respond(inside_box(centre + step), false);
}

double Planner::gap_at(const FineEvaluation& centre, const Plan& plan) const {
  const std::optional<ValueAndJacobian> coarse = run_->levels().coarse()(centre.point, false);
  if (!coarse) return HUGE_VAL;
  double min_margin = HUGE_VAL;
  for (const KktConditions::Direction& direction : plan.optimality.directions())
    min_margin = std::min(min_margin, direction.margin);
  return plan.weights.cwiseProduct(centre.outputs.values - coarse->values).norm() /
         (plan.harmless_gradient + min_margin);
}

ValueAndJacobian Planner::examine_centre(const FineEvaluation& centre, Plan& plan) const {
  const ResponseLayout& form = run_->form();
  const double tolerance = run_->tolerance();
  const bool keeps_exact = form.worst_exact_violation(plan.now.response) <= tolerance;
  plan.problem = plan.restores ? mapped().restoration(keeps_exact) : mapped();
  const std::optional<ValueAndJacobian> response = plan.problem.respond(centre.point, true);
  if (!response)
    throw Terminate{{Status::failed, "the coarse model has no slopes at the best design"}};
  ActiveSetSlack slack{2 * tolerance, tolerance * cost_scale(plan.now.cost),
                       tolerance * run_->space().reach(centre.point)};
  slack.bounds(run_->space().discrete_axes()).setConstant(HUGE_VAL);
  plan.optimality = check_kkt(plan.problem.form, centre.point, *response, slack);

  // A restoration has the constraints alone as its rows, and in another order.
  Vector multipliers = plan.optimality.multipliers;
  if (plan.restores) {
    const std::vector<int> rows = form.restoration_rows(keeps_exact);
    const auto pieces = multipliers.size() - std::ssize(rows);
    multipliers = Vector::Zero(form.rows() + pieces);
    multipliers(rows) = plan.optimality.multipliers.head(std::ssize(rows));
    multipliers.tail(pieces) = plan.optimality.multipliers.tail(pieces);
  }
  plan.weights =
      run_->scaled_goal().output_weights(centre.point, centre.outputs.values, multipliers);
  return *response;
}

void Planner::set_scales(const FineEvaluation& centre, const ValueAndJacobian& response,
                         int rejections, Plan& plan) const {
  const ResponseLayout& form = plan.problem.form;
  const double cost = std::abs(form.cost(response.values));
  const double accuracy = run_->levels().accuracy();
  const double tolerance = run_->tolerance();
  plan.sensitivity = plan.weights.cwiseProduct(centre.outputs.values).norm();
  if (!plan.restores && response.epigraph) {
    // At a kink the pieces' weights cancel, but their errors do not.
    Eigen::Index largest = 0;
    response.values.head(form.objective_count).maxCoeff(&largest);
    const Vector weights = run_->scaled_goal().output_weights(centre.point, centre.outputs.values,
                                                              Vector::Unit(form.rows(), largest));
    plan.sensitivity =
        std::max(plan.sensitivity, weights.cwiseProduct(centre.outputs.values).norm());
  }
  if (plan.restores) {
    plan.gradient_scale = std::max(response.jacobian.topRows(form.objective_count).norm(), cost);
    plan.negligible_gain =
        1e-12 * cost + std::max(accuracy, 1e-3 * tolerance) * std::min(cost, plan.sensitivity);
  } else if (form.is_least_squares) {
    plan.gradient_scale = std::max(response.jacobian.topRows(form.objective_count).norm(), cost);
    const double min_fraction = std::ranges::min(run_->goal().target_fractions());
    plan.negligible_gain =
        std::max({1e-13, 1e-5 * tolerance * cost, accuracy * std::max(cost, 0.1 * min_fraction)});
  } else {
    plan.gradient_scale = cost_scale(cost);
    // Exact gradients see a gain through the model's error; differences of its values cannot.
    const double visible = centre.outputs.has_jacobian() && rejections == 0 ? 0.1 : 1;
    const double least = 1e-3 * std::min(plan.gradient_scale, 1e-3 * std::max(highest_, -lowest_));
    // On a plateau the outputs move the cost by far less than its size, and so do their errors.
    const double size =
        std::clamp(std::min(cost, 3 * plan.sensitivity), least, plan.gradient_scale);
    plan.negligible_gain =
        std::max({visible * accuracy * size, 0.1 * visible * accuracy * plan.sensitivity,
                  1e-4 * std::min(tolerance, 1e-6) * plan.gradient_scale});
    if (accuracy > 0) plan.gradient_scale = std::max(plan.gradient_scale, 0.1 * plan.sensitivity);
  }
  const double noise = centre.outputs.has_jacobian() ? 1e-14 : run_->levels().fine_noise();
  plan.negligible_gain =
      std::max({plan.negligible_gain, 2 * noise * plan.sensitivity, 1e-14 * cost});
}

double Plan::gain_to(const Iterate& other) const {
  if (restores) return now.violation - other.violation;
  return std::max(now.cost, lagrangian(now.response)) - other.cost;
}

double Planner::gain_within(const Plan& plan, double radius) const {
  return plan.gain_to(step_within(plan.now, plan.now.point, radius, false));
}

bool Planner::is_stationary(const Plan& plan, double radius, int rejections) const {
  const Iterate& now = plan.now;
  const double tolerance = run_->tolerance();
  if ((!now.feasible && !plan.restores) || plan.is_blocked) return false;
  // Bounds that span decades steepen every gradient in the box, so judge it per relative change.
  const double reach = std::min(1.0, run_->space().reach(now.point).maxCoeff());
  // Noise leaves a residual along stiff directions, where it is worth nothing.
  const bool is_blurred = run_->levels().fine().model().offers_gradient()
                              ? run_->levels().accuracy() > 0 && rejections >= 2
                              : run_->levels().is_noisy() && surrogate_->base() != nullptr;
  if (!is_blurred && plan.residual() * reach > std::sqrt(tolerance)) return false;
  // What the cost owes to each constraint's being a little off must be within the tolerance.
  if (!plan.restores && std::abs(plan.lagrangian(now.response) - now.cost) >
                            std::max(tolerance * std::max(plan.gradient_scale, std::abs(now.cost)),
                                     plan.negligible_gain))
    return false;
  const auto is_enough = [&](const Iterate& next) {
    return plan.gain_to(next) <= plan.negligible_gain ||
           (!plan.restores && plan.residual() <= 10 * tolerance &&
            run_->space().distance(now.point, next.point) <= tolerance);
  };
  const bool is_cramped = radius < look_ahead && step_length(now, plan.next) > 0.99 * radius;
  return is_enough(plan.next) &&
         (!is_cramped || is_enough(step_within(now, now.point, look_ahead, false)));
}

std::optional<Iterate> Planner::step_off_saddle(const Plan& plan, double radius) const {
  const int size = run_->space().size();
  const int pairs = size > 50 || run_->levels().coarse_noise() > 0 ? 1 : 2;
  std::optional<Iterate> best;
  for (const Vector& random : latin_hypercube(size, pairs, run_->options().seed)) {
    for (const double sign : {1, -1}) {
      const Vector start = plan.now.point + sign * radius * (random.array() - 0.5).matrix();
      const Iterate next = step_within(plan.now, start, radius, false);
      const bool gains =
          (next.feasible || plan.restores) &&
          plan.gain_to(next) > (best ? plan.gain_to(*best) : 3 * plan.negligible_gain);
      if (gains && step_length(plan.now, next) > radius / 10) best = next;
    }
  }
  return best;
}

}  // namespace fluxmap::optimizers
