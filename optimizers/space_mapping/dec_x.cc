#include "optimizers/methods.h"
#include "optimizers/space_mapping/space_mapping.h"

namespace fluxmap::optimizers {

/// Echeverria (2007), equation 2.36: x - p(x) + z*, which is space mapping with B kept at I.
Method dec_x_method() {
  return {{"dec-x", "Defect correction of the design: space mapping with B = I"},
          [](OptimizationRun& run) {
            Iteration iteration(run);
            const SpaceMapping mapping(run);
            while (true) {
              const LinearMapping shifted(mapping, iteration.fine_point());
              const Vector next =
                  point_of(mapping.primal_if_possible(shifted.function()).solve(iteration.point()));
              if (!iteration.advance(next)) return iteration.termination();
            }
          }};
}

}  // namespace fluxmap::optimizers
