#include "optimizers/methods.h"
#include "optimizers/space_mapping/space_mapping.h"

namespace fluxmap::optimizers {

/// Echeverria (2007), figure 2.5. Within the bounds, the least |p(x) - z*| of the linear mapping is
/// the figure's step -pinv(B) (p - z*).
Method asm_method() {
  return {{"asm", "Aggressive space mapping: Broyden's method on p(x) = z*"}, [](Search& search) {
            Iteration iteration(search);
            const SpaceMapping mapping(search);
            LinearMapping linear(mapping, iteration.visit());
            while (iteration.advance(
                point_of(mapping.primal_if_possible(linear.function()).solve(iteration.point())))) {
              linear.update(iteration.visit());
            }
            return iteration.verdict();
          }};
}

}  // namespace fluxmap::optimizers
