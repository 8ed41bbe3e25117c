#include "study/architectures/architecture.h"
#include "study/architectures/reformulation.h"

namespace fluxmap::study {

/// All at once: like sand, and the disciplines read copies of what they hand one another.
Architecture aao_architecture() {
  return {"aao", [](Entry& document) {
            add_copies(document, open_states(document, [](const Entry&) { return true; }));
          }};
}

}  // namespace fluxmap::study
