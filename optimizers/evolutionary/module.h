#pragma once

#include "optimizers/driver/run.h"

namespace fluxmap::optimizers {

/// The methods that need pagmo. Their folder is a module, which is loaded when one of them runs.
struct EvolutionModule {
  Termination (*run_de)(OptimizationRun&);
  Termination (*run_nsga2)(OptimizationRun&);
};

Termination run_de(OptimizationRun& run);
Termination run_nsga2(OptimizationRun& run);

}  // namespace fluxmap::optimizers
