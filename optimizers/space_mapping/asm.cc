// Aggressive space mapping (Echeverria, 2007, figure 2.5) is Broyden's method on p(x) = z*:
//
//   x_{k+1} = x_k - pinv(B_k) (p(x_k) - z*),   where B_k estimates the Jacobian of p.

#include "optimizers/methods.h"
#include "optimizers/space_mapping/space_mapping.h"

namespace fluxmap::optimizers {

/// Within the bounds, the least |p(x) - z*| of the linear mapping is
/// the figure's step -pinv(B) (p - z*).
Method asm_method() {
  return {{"asm", "Aggressive space mapping: Broyden's method on p(x) = z*"},
          [](OptimizationRun& run) {
            Iteration iteration(run);
            const SpaceMapping mapping(run);
            LinearMapping linear(mapping, iteration.fine_point());
            while (iteration.advance(
                point_of(mapping.primal_if_possible(linear.function()).solve(iteration.point())))) {
              linear.update(iteration.fine_point());
            }
            return iteration.termination();
          }};
}

}  // namespace fluxmap::optimizers
