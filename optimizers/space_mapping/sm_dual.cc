#include "optimizers/methods.h"
#include "optimizers/space_mapping/mapped_descent.h"

namespace fluxmap::optimizers {

/// Echeverria (2007), figure 2.4.
Method sm_dual_method() {
  return {{"sm-dual", "Dual space mapping: the goal on c(p(x))"}, [](OptimizationRun& run) {
            return minimise_over_mapping(
                run, [](const SpaceMapping& mapping, const VectorFunction& approximate) {
                  return mapping.dual(approximate);
                });
          }};
}

}  // namespace fluxmap::optimizers
