// Trust-region space mapping (Echeverria, 2007, figure 2.6). The step h solves
//
//   (B^T B + lambda I) h = -B^T (p(x_k) - z*),   where B estimates the Jacobian of p.

#include "optimizers/methods.h"
#include "optimizers/space_mapping/space_mapping.h"

namespace fluxmap::optimizers {

/// Levenberg and Marquardt's lambda is a penalty on the step; it follows how much of the promised
/// gain came true.
Method trasm_method() {
  return {{"trasm", "Aggressive space mapping with a trust region"}, [](OptimizationRun& run) {
            Iteration iteration(run);
            const SpaceMapping mapping(run);
            LinearMapping linear(mapping, iteration.fine_point());
            const auto merit_at = [&](const Vector& point) {
              const Subproblem problem =
                  mapping.primal_if_possible(linear.function()).levels.front();
              const auto response = problem.respond(point, false);
              if (!response) return HUGE_VAL;
              const Iterate there = judge(problem.form, point, response->values, 0);
              return there.cost + 2 * std::abs(there.cost) * there.violation;
            };
            for (double lambda = 0;;) {
              const Vector before = iteration.point();
              const double merit = merit_at(before);
              const double proximal_weight =
                  lambda * (run.form().is_least_squares ? 1 : std::abs(merit));
              const auto damped = [&](const Subproblem& problem) {
                return problem.with_proximal_term(before, proximal_weight);
              };
              const Vector next = point_of(
                  mapping.primal_if_possible(linear.function()).restated(damped).solve(before));
              const double promised = merit - merit_at(next);
              if (!iteration.advance(next)) return iteration.termination();
              linear.update(iteration.fine_point());
              const bool is_linear_enough = merit - merit_at(iteration.point()) > 0.25 * promised;
              lambda = is_linear_enough ? lambda / 4 : std::max(4 * lambda, 0.1);
            }
          }};
}

}  // namespace fluxmap::optimizers
