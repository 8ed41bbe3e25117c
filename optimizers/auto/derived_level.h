#pragma once

#include "optimizers/methods.h"

namespace fluxmap::optimizers {

/// If the search has a derived level: runs `method` on it alone where that saves time, and leaves
/// the search with the fine level alone, to start where that run has ended. A level that has
/// gradients where the fine one has none leaves its local model as the coarse level.
void use_derived_level(OptimizationRun& run, const Method& method);

}  // namespace fluxmap::optimizers
