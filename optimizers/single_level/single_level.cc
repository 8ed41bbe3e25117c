#include "optimizers/single_level/single_level.h"

#include <algorithm>

#include "optimizers/manifold_mapping/iteration.h"
#include "optimizers/subproblem/kkt.h"

namespace fluxmap::optimizers {

namespace {

/// Whether, to first order, a change of the variables by a tenth would gain more than the search
/// has. That is no test of optimality; it catches a line search that has broken down.
bool is_far_from_stationary(const OptimizationRun& run, const Subproblem& problem,
                            const Iterate& end, const FineEvaluation& start) {
  const std::optional<ValueAndJacobian> response = problem.respond(end.point, true);
  if (!response || problem.form.is_least_squares) return false;
  const double size = std::abs(end.cost) + std::abs(run.judge(start).cost - end.cost);
  const Vector reach = run.space().reach(end.point);
  const double slack = std::sqrt(run.tolerance());
  const KktConditions conditions =
      check_kkt(problem.form, end.point, *response, {slack, slack * size, slack * reach});
  const bool has_moved = run.space().distance(start.point, end.point) > 0.1;
  return conditions.residual * (has_moved ? 0.1 * reach.minCoeff() : 0.1) > size;
}

}  // namespace

Subproblem penalised(const Subproblem& problem, double weight, int power) {
  Subproblem result = problem;
  result.form = {};
  result.respond = [=](const Vector& point, bool with_jacobian) -> std::optional<ValueAndJacobian> {
    const std::optional<ValueAndJacobian> response = problem.respond(point, with_jacobian);
    if (!response) return std::nullopt;
    const ResponseLayout& form = problem.form;
    const Vector violations = form.violations(response->values);
    ValueAndJacobian sum{Vector::Constant(
        1, form.cost(response->values) + weight * violations.array().pow(power).sum())};
    if (!with_jacobian) return sum;
    Vector by_row = Vector::Zero(form.rows());
    Eigen::Index largest = 0;
    response->values.head(form.objective_count).maxCoeff(&largest);
    by_row[largest] = 1;
    if (form.is_least_squares)
      by_row.head(form.objective_count) = response->values.head(form.objective_count).normalized();
    for (int index = 0; index < violations.size(); ++index) {
      if (violations[index] == 0) continue;
      by_row[form.objective_count + index] =
          std::copysign(weight * power * std::pow(violations[index], power - 1),
                        response->values[form.objective_count + index]);
    }
    sum.jacobian = by_row.transpose() * response->jacobian;
    return sum;
  };
  return result;
}

double exact_penalty(const OptimizationRun& run, const FineEvaluation& start) {
  const double size = std::max(std::abs(run.judge(start).cost), run.scaled_goal().cost_spread());
  return 20 * (size > 0 ? size : 1);
}

void refuse_kinks(const OptimizationRun& run) {
  if (!run.form().is_least_squares && run.form().objective_count > 1)
    refuse_problem(run, "needs a smooth cost, not the worst of several", "auto or sqp");
}

void refuse_constraints(const OptimizationRun& run) {
  if (!run.form().constraints.empty())
    refuse_problem(run, "keeps bounds, but no other constraints", "auto, sqp or flow");
}

Termination stopped_at(OptimizationRun& run, const Vector& point) {
  const FineEvaluation* fine_point = run.evaluations().evaluate_fine(point, false);
  if (fine_point == nullptr || !run.judge(*fine_point).feasible) {
    return {Status::stalled, run.judge(*run.evaluations().best_evaluation()).feasible
                                 ? "the method stopped at an infeasible design; this is the best "
                                   "feasible one that it met"
                                 : "the method stopped short of a feasible design"};
  }
  return {Status::converged,
          "the method's own stopping rule is met; whether that is optimal is not tested",
          fine_point};
}

Vector run_past_failures(const OptimizationRun& run, const Subproblem& problem, Vector point,
                         NloptSettings settings) {
  constexpr int max_fruitless_runs = 3;
  std::vector<Vector> failed;
  Subproblem watched = problem;
  watched.respond = [&](const Vector& trial, bool with_jacobian) {
    std::optional<ValueAndJacobian> response = problem.respond(trial, with_jacobian);
    if (!response) failed.push_back(trial);
    return response;
  };
  const auto is_within = [&](double tolerances, const Vector& other) {
    return run.space().distance(point, other) <= tolerances * run.tolerance();
  };
  double cost = HUGE_VAL;
  for (int fruitless = 0; fruitless < max_fruitless_runs;) {
    failed.clear();
    settings.first_step_fraction = std::pow(0.6, fruitless);
    const std::optional<Iterate> found = run_nlopt(watched, point, settings);
    if (!found)
      throw Terminate{{Status::failed, "the fine model has no slopes at the best design"}};
    const bool is_level = std::abs(found->cost - cost) <= run.tolerance() * std::abs(found->cost);
    fruitless = is_level || is_within(10, found->point) ? fruitless + 1 : 0;
    cost = found->cost;
    point = found->point;
    if (failed.empty()) break;
  }
  if (std::ranges::any_of(failed, [&](const Vector& trial) { return is_within(100, trial); })) {
    throw Terminate{
        {Status::stalled,
         "the fine model fails right beside the best design, which may have stopped the "
         "method short. Try --method auto"}};
  }
  return point;
}

Termination run_on_fine_model(OptimizationRun& run, nlopt_algorithm algorithm) {
  const bool uses_gradient = algorithm == NLOPT_LD_SLSQP || algorithm == NLOPT_LD_MMA;
  const FineEvaluation& start = run.starts().evaluate_start(uses_gradient);
  Subproblem problem = run.fine_problem(uses_gradient);
  if (!uses_gradient && algorithm != NLOPT_LN_COBYLA)
    problem = penalised(problem, exact_penalty(run, start), 1);
  NloptSettings settings{algorithm, run.tolerance() * run.space().reach(start.point).minCoeff(), 0};
  Vector point = start.point;
  if (algorithm == NLOPT_GN_DIRECT) {
    run.iteration_log().is_global = true;
    // DIRECT has no end of its own, and closes in slowly. The simplex takes over its best point.
    const auto found = run_nlopt(problem, point, {algorithm, 0, 100 * run.space().size()});
    if (found) point = found->point;
    settings.algorithm = NLOPT_LN_NELDERMEAD;
  }
  // These algorithms can stop short, so each is restarted until it gains nothing.
  for (Iterate best = run.judge(start);;) {
    const Vector found = run_past_failures(run, problem, point, settings);
    const Iterate reached = run.judge(*run.evaluations().evaluate_fine(found, false));
    const bool has_gained = reached.is_better_than(best) &&
                            run.space().distance(point, reached.point) > 10 * run.tolerance();
    point = reached.point;
    best = reached;
    if (has_gained) continue;
    if (uses_gradient && reached.feasible && is_far_from_stationary(run, problem, reached, start)) {
      best = run.judge(*run.evaluations().best_evaluation());
      if (best.is_better_than(reached) && run.space().distance(point, best.point) > 0.1) {
        point = best.point;
        continue;
      }
      return {Status::stalled,
              "the method has stopped where the gradient is far from zero. The model may be noisy "
              "or have a kink. Try --method auto"};
    }
    return stopped_at(run, point);
  }
}

}  // namespace fluxmap::optimizers
