#pragma once

#include <memory>
#include <span>

#include "study/input/entry.h"

namespace fluxmap::study {

class Case;
class OpenSystem;

/// A way to put a coupled case to the optimiser.
struct Architecture {
  std::string name;
  /// Rewrites the document before anything is built from it.
  void (*restate)(ConfigNode& document);
  /// Whether its disciplines are optimised apart; see optimizers/decomposition.
  bool is_distributed = false;
};

/// Each is defined in the file of its name.
Architecture aao_architecture();
Architecture idf_architecture();
Architecture mdf_architecture();
Architecture sand_architecture();

std::span<const Architecture> architectures();

/// The one that `solve.architecture` names.
const Architecture& architecture_of(const ConfigNode& document);

/// Of that level, or the finest if it is empty. It is null unless the case's architecture is
/// distributed. Throws an InputError if that does not suit the case.
std::shared_ptr<OpenSystem> decompose(const Case& study, const std::string& level);

}  // namespace fluxmap::study
