#include "study/architectures/architecture.h"
#include "study/architectures/reformulation.h"

namespace fluxmap::study {

/// Individual discipline feasible: the optimiser balances what the disciplines hand one another.
/// States with a residual stay with the model.
Architecture idf_architecture() {
  return {"idf", [](ConfigNode& document) {
            promote_states_to_variables(document, [](const ConfigNode& state) {
              return state.find("residual") == nullptr;
            });
          }};
}

}  // namespace fluxmap::study
