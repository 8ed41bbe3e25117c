#include "optimizers/methods.h"
#include "optimizers/space_mapping/space_mapping.h"

namespace fluxmap::optimizers {

/// Echeverria (2007), figure 2.6. Levenberg and Marquardt's lambda is a toll on the step; it
/// follows how much of the promised gain came true.
Method trasm_method() {
  return {{"trasm", "Aggressive space mapping with a trust region"}, [](Search& search) {
            Iteration iteration(search);
            const SpaceMapping mapping(search);
            LinearMapping linear(mapping, iteration.visit());
            const auto merit_at = [&](const Vector& point) {
              const Subproblem problem =
                  mapping.primal_if_possible(linear.function()).rungs.front();
              const auto response = problem.respond(point, false);
              if (!response) return HUGE_VAL;
              const Candidate there = judge(problem.form, point, response->values, 0);
              return there.cost + 2 * std::abs(there.cost) * there.violation;
            };
            for (double lambda = 0;;) {
              const Vector before = iteration.point();
              const double merit = merit_at(before);
              const double toll = lambda * (search.form().is_match ? 1 : std::abs(merit));
              const auto damped = [&](const Subproblem& problem) {
                return problem.with_toll(before, toll);
              };
              const Vector next = point_of(
                  mapping.primal_if_possible(linear.function()).restated(damped).solve(before));
              const double promised = merit - merit_at(next);
              if (!iteration.advance(next)) return iteration.verdict();
              linear.update(iteration.visit());
              const bool is_linear_enough = merit - merit_at(iteration.point()) > 0.25 * promised;
              lambda = is_linear_enough ? lambda / 4 : std::max(4 * lambda, 0.1);
            }
          }};
}

}  // namespace fluxmap::optimizers
