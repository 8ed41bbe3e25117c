#include "study/architectures/architecture.h"
#include "study/architectures/reformulation.h"

namespace fluxmap::study {

/// All at once: like sand, and the disciplines read copies of what they hand one another.
Architecture aao_architecture() {
  return {"aao", [](ConfigNode& document) {
            add_copies(document, promote_states_to_variables(
                                     document, [](const ConfigNode&) { return true; }));
          }};
}

}  // namespace fluxmap::study
