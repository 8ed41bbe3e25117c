#pragma once

#include "optimizers/driver/run.h"

namespace fluxmap::optimizers {

/// The methods that need pagmo. Their folder is a module, which is loaded when one of them runs.
struct EvolutionModule {
  Verdict (*run_de)(Search&);
  Verdict (*run_nsga2)(Search&);
};

Verdict run_de(Search& search);
Verdict run_nsga2(Search& search);

}  // namespace fluxmap::optimizers
