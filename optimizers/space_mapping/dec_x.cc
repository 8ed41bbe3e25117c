#include "optimizers/methods.h"
#include "optimizers/space_mapping/space_mapping.h"

namespace fluxmap::optimizers {

/// Echeverria (2007), equation 2.36: x - p(x) + z*, which is space mapping with B kept at I.
Method dec_x_method() {
  return {{"dec-x", "Defect correction of the design: space mapping with B = I"},
          [](Search& search) {
            Iteration iteration(search);
            const SpaceMapping mapping(search);
            while (true) {
              const LinearMapping shifted(mapping, iteration.visit());
              const Vector next =
                  point_of(mapping.primal_if_possible(shifted.function()).solve(iteration.point()));
              if (!iteration.advance(next)) return iteration.verdict();
            }
          }};
}

}  // namespace fluxmap::optimizers
