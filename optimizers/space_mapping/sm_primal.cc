#include "optimizers/methods.h"
#include "optimizers/space_mapping/mapped_descent.h"

namespace fluxmap::optimizers {

/// Echeverria (2007), figure 2.3.
Method sm_primal_method() {
  return {{"sm-primal", "Primal space mapping: least |p(x) - z*|"}, [](OptimizationRun& run) {
            return minimise_over_mapping(
                run, [](const SpaceMapping& mapping, const VectorFunction& approximate) {
                  return mapping.primal_if_possible(approximate);
                });
          }};
}

}  // namespace fluxmap::optimizers
