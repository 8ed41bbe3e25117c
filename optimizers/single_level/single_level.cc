#include "optimizers/single_level/single_level.h"

#include <algorithm>

#include "optimizers/manifold_mapping/iteration.h"
#include "optimizers/subproblem/kkt.h"

namespace fluxmap::optimizers {

namespace {

/// Whether, to first order, a change of the variables by a tenth would gain more than the search
/// has. That is no test of optimality; it catches a line search that has broken down.
bool is_far_from_stationary(const Search& search, const Subproblem& problem, const Candidate& end,
                            const Visit& start) {
  const std::optional<Sample> response = problem.respond(end.point, true);
  if (!response || problem.form.is_match) return false;
  const double size = std::abs(end.cost) + std::abs(search.judge(start).cost - end.cost);
  const Vector reach = search.space().reach(end.point);
  const double slack = std::sqrt(search.tolerance());
  const Optimality conditions =
      examine(problem.form, end.point, *response, {slack, slack * size, slack * reach});
  const bool has_moved = search.space().distance(start.point, end.point) > 0.1;
  return conditions.residual * (has_moved ? 0.1 * reach.minCoeff() : 0.1) > size;
}

}  // namespace

Subproblem penalised(const Subproblem& problem, double weight, int power) {
  Subproblem result = problem;
  result.form = {};
  result.respond = [=](const Vector& point, bool with_jacobian) -> std::optional<Sample> {
    const std::optional<Sample> response = problem.respond(point, with_jacobian);
    if (!response) return std::nullopt;
    const Form& form = problem.form;
    const Vector violations = form.violations(response->values);
    Sample sum{Vector::Constant(
        1, form.cost(response->values) + weight * violations.array().pow(power).sum())};
    if (!with_jacobian) return sum;
    Vector slopes = Vector::Zero(form.rows());
    Eigen::Index largest = 0;
    response->values.head(form.aims).maxCoeff(&largest);
    slopes[largest] = 1;
    if (form.is_match) slopes.head(form.aims) = response->values.head(form.aims).normalized();
    for (int index = 0; index < violations.size(); ++index) {
      if (violations[index] == 0) continue;
      slopes[form.aims + index] =
          std::copysign(weight * power * std::pow(violations[index], power - 1),
                        response->values[form.aims + index]);
    }
    sum.jacobian = slopes.transpose() * response->jacobian;
    return sum;
  };
  return result;
}

double exact_penalty(const Search& search, const Visit& start) {
  const double size =
      std::max(std::abs(search.judge(start).cost), search.responder().cost_spread());
  return 20 * (size > 0 ? size : 1);
}

void refuse_kinks(const Search& search) {
  if (!search.form().is_match && search.form().aims > 1)
    refuse_problem(search, "needs a smooth cost, not the worst of several", "auto or sqp");
}

void refuse_constraints(const Search& search) {
  if (!search.form().constraints.empty())
    refuse_problem(search, "keeps bounds, but no other constraints", "auto, sqp or flow");
}

Verdict stopped_at(Search& search, const Vector& point) {
  const Visit* visit = search.evaluations().visit(point, false);
  if (visit == nullptr || !search.judge(*visit).feasible) {
    return {Status::stalled, search.judge(*search.evaluations().best_visit()).feasible
                                 ? "the method stopped at an infeasible design; this is the best "
                                   "feasible one that it met"
                                 : "the method stopped short of a feasible design"};
  }
  return {Status::converged,
          "the method's own stopping rule is met; whether that is optimal is not tested", visit};
}

Vector run_past_failures(const Search& search, const Subproblem& problem, Vector point,
                         NloptSettings settings) {
  constexpr int most_fruitless_runs = 3;
  std::vector<Vector> failed;
  Subproblem watched = problem;
  watched.respond = [&](const Vector& trial, bool with_jacobian) {
    std::optional<Sample> response = problem.respond(trial, with_jacobian);
    if (!response) failed.push_back(trial);
    return response;
  };
  const auto is_within = [&](double tolerances, const Vector& other) {
    return search.space().distance(point, other) <= tolerances * search.tolerance();
  };
  double cost = HUGE_VAL;
  for (int fruitless = 0; fruitless < most_fruitless_runs;) {
    failed.clear();
    settings.first_step_share = std::pow(0.6, fruitless);
    const std::optional<Candidate> found = run_nlopt(watched, point, settings);
    if (!found) throw Stop{{Status::failed, "the fine model has no slopes at the best design"}};
    const bool is_level =
        std::abs(found->cost - cost) <= search.tolerance() * std::abs(found->cost);
    fruitless = is_level || is_within(10, found->point) ? fruitless + 1 : 0;
    cost = found->cost;
    point = found->point;
    if (failed.empty()) break;
  }
  if (std::ranges::any_of(failed, [&](const Vector& trial) { return is_within(100, trial); })) {
    throw Stop{{Status::stalled,
                "the fine model fails right beside the best design, which may have stopped the "
                "method short. Try --method auto"}};
  }
  return point;
}

Verdict run_on_fine_model(Search& search, nlopt_algorithm algorithm) {
  const bool uses_slopes = algorithm == NLOPT_LD_SLSQP || algorithm == NLOPT_LD_MMA;
  const Visit& start = search.starts().visit_start(uses_slopes);
  Subproblem problem = search.fine_problem(uses_slopes);
  if (!uses_slopes && algorithm != NLOPT_LN_COBYLA)
    problem = penalised(problem, exact_penalty(search, start), 1);
  NloptSettings settings{algorithm,
                         search.tolerance() * search.space().reach(start.point).minCoeff(), 0};
  Vector point = start.point;
  if (algorithm == NLOPT_GN_DIRECT) {
    search.trail().is_global = true;
    // DIRECT has no end of its own, and closes in slowly. The simplex takes over its best point.
    const auto found = run_nlopt(problem, point, {algorithm, 0, 100 * search.space().size()});
    if (found) point = found->point;
    settings.algorithm = NLOPT_LN_NELDERMEAD;
  }
  // These algorithms can stop short, so each is restarted until it gains nothing.
  for (Candidate best = search.judge(start);;) {
    const Vector found = run_past_failures(search, problem, point, settings);
    const Candidate reached = search.judge(*search.evaluations().visit(found, false));
    const bool has_gained = reached.is_better_than(best) &&
                            search.space().distance(point, reached.point) > 10 * search.tolerance();
    point = reached.point;
    best = reached;
    if (has_gained) continue;
    if (uses_slopes && reached.feasible &&
        is_far_from_stationary(search, problem, reached, start)) {
      best = search.judge(*search.evaluations().best_visit());
      if (best.is_better_than(reached) && search.space().distance(point, best.point) > 0.1) {
        point = best.point;
        continue;
      }
      return {Status::stalled,
              "the method has stopped where the gradient is far from zero. The model may be noisy "
              "or have a kink. Try --method auto"};
    }
    return stopped_at(search, point);
  }
}

}  // namespace fluxmap::optimizers
