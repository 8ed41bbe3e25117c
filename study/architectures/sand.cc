#include "study/architectures/architecture.h"
#include "study/architectures/reformulation.h"

namespace fluxmap::study {

/// Simultaneous analysis and design: the optimiser solves for every state.
Architecture sand_architecture() {
  return {"sand",
          [](Entry& document) { open_states(document, [](const Entry&) { return true; }); }};
}

}  // namespace fluxmap::study
