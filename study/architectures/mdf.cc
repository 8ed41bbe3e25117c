#include "study/architectures/architecture.h"

namespace fluxmap::study {

/// Multidisciplinary feasible: each evaluation solves for all states.
Architecture mdf_architecture() {
  return {"mdf", [](ConfigNode& /*document*/) {}};
}

}  // namespace fluxmap::study
