#include "optimizers/methods.h"
#include "optimizers/space_mapping/mapped_descent.h"

namespace fluxmap::optimizers {

/// Echeverria (2007), figure 2.3.
Method sm_primal_method() {
  return {{"sm-primal", "Primal space mapping: least |p(x) - z*|"}, [](Search& search) {
            return minimise_over_mapping(
                search, [](const SpaceMapping& mapping, const Function& approximate) {
                  return mapping.primal_if_possible(approximate);
                });
          }};
}

}  // namespace fluxmap::optimizers
