#pragma once

#include <span>

#include "optimizers/optimize.h"
#include "study/input/entry.h"

namespace fluxmap::study {

class Case;

/// A way to put a coupled case to the optimiser.
struct Architecture {
  std::string name;
  /// Rewrites the document before anything is built from it.
  void (*restate)(ConfigNode& document);
  /// One that has subproblems builds each as a Case from `study.recipe()`, and runs them in turn.
  Result (*solve)(const Case& study, const Problem& problem, const Options& options) =
      [](const Case&, const Problem& problem, const Options& options) {
        return optimize(problem, options);
      };
};

/// Each is defined in the file of its name.
Architecture aao_architecture();
Architecture idf_architecture();
Architecture mdf_architecture();
Architecture sand_architecture();

std::span<const Architecture> architectures();

/// The one that `solve.architecture` names.
const Architecture& architecture_of(const ConfigNode& document);

}  // namespace fluxmap::study
