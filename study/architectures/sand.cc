#include "study/architectures/architecture.h"
#include "study/architectures/reformulation.h"

namespace fluxmap::study {

/// Simultaneous analysis and design: the optimiser solves for every state.
Architecture sand_architecture() {
  return {"sand", [](ConfigNode& document) {
            promote_states_to_variables(document, [](const ConfigNode&) { return true; });
          }};
}

}  // namespace fluxmap::study
