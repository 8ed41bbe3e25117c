#include "optimizers/single_level.h"

#include "optimizers/iteration.h"
#include "optimizers/nlopt_run.h"

namespace fluxmap::optimizers {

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
  const Visit* visit = search.visit(point, false);
  if (visit == nullptr || !search.judge(*visit).feasible)
    return {Status::stalled, "the method stopped short of a feasible design"};
  return {Status::converged,
          "the method's own stopping rule is met; whether that is optimal is not tested", visit};
}

Verdict run_on_fine_model(Search& search, nlopt_algorithm algorithm) {
  const bool uses_slopes = algorithm == NLOPT_LD_SLSQP || algorithm == NLOPT_LD_MMA;
  const Visit& start = search.visit_start(uses_slopes);
  Subproblem problem = search.fine_problem(uses_slopes);
  if (!uses_slopes && algorithm != NLOPT_LN_COBYLA)
    problem = penalised(problem, exact_penalty(search, start), 1);
  NloptSettings settings{algorithm,
                         search.tolerance() * search.space().reach(start.point).minCoeff(), 0};
  Vector point = start.point;
  if (algorithm == NLOPT_GN_DIRECT) {
    // DIRECT has no end of its own, and closes in slowly. The simplex takes over its best point.
    const auto found = run_nlopt(problem, point, {algorithm, 0, 100 * search.space().size()});
    if (found) point = found->point;
    settings.algorithm = NLOPT_LN_NELDERMEAD;
  }
  // These algorithms can stop short, so each is restarted until it gains nothing.
  for (Candidate best = search.judge(start);;) {
    const std::optional<Candidate> found = run_nlopt(problem, point, settings);
    if (!found) return {Status::failed, "the fine model has no slopes at the best design"};
    const Candidate reached = search.judge(*search.visit(found->point, false));
    const bool has_gained = reached.is_better_than(best) &&
                            search.space().distance(point, reached.point) > 10 * search.tolerance();
    point = reached.point;
    best = reached;
    if (!has_gained) return stopped_at(search, point);
  }
}

}  // namespace fluxmap::optimizers
