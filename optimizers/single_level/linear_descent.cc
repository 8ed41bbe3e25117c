// A trust-region method on the linear model f(x_k) + B s. After a step s that changes f by y,
// Broyden's update is B <- B + (y - B s) s^T / (s . s).

#include "optimizers/single_level/linear_descent.h"

#include "optimizers/manifold_mapping/manifold_mapping.h"
#include "optimizers/subproblem/kkt.h"
#include "optimizers/subproblem/local_search.h"
#include "optimizers/subproblem/trust_region.h"

namespace fluxmap::optimizers {

Termination descend_linearly(OptimizationRun& run, const FineEvaluation& start, Matrix jacobian) {
  const FineEvaluation* centre = &start;
  const double tolerance = run.tolerance();
  Subproblem linear = run.fine_problem(false);
  const VectorFunction fine = linear.respond;
  linear.tolerance = 1e-9;
  TrustRegion region(0.5);
  for (bool is_fresh = false;;) {
    const Iterate now = run.judge(*centre);

    linear.respond = linearisation(now.point, {now.response, jacobian});
    const Iterate planned =
        solve_locally(linear.near(now.point, region.radius()), now.point).value_or(now);
    const double length = run.space().distance(now.point, planned.point);
    const bool is_short = length <= (now.feasible ? tolerance : tolerance / 100);
    if (is_short && is_fresh)
      return {Status::converged, "the linear model's step is within the tolerance", centre};
    if (!is_fresh && (is_short || region.rejections() >= 2)) {
      if (const auto renewed = fine(now.point, true)) jacobian = renewed->jacobian;
      is_fresh = true;
      region.forgive();
      continue;
    }
    const KktConditions conditions =
        check_kkt(linear.form, now.point, {now.response, jacobian},
                  {2 * tolerance, 0, Vector::Constant(now.point.size(), 1e-9)});
    region.prepare(now, planned, !now.feasible && !planned.feasible,
                   1.5 * conditions.multipliers.tail(linear.form.constraints.size()).norm(),
                   tolerance);
    const FineEvaluation* there = run.evaluations().evaluate_fine(planned.point, false);
    const Iterate reached = there != nullptr ? run.judge(*there) : now;
    const bool is_kept = region.judge(now, planned, there != nullptr ? &reached : nullptr);
    if (is_kept || !is_fresh)
      update_by_broyden(jacobian, reached.point - now.point, reached.response - now.response);
    if (is_kept) centre = there;
    is_fresh &= !is_kept;
  }
}

}  // namespace fluxmap::optimizers
