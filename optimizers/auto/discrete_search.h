#pragma once

#include "optimizers/auto/planner.h"

namespace fluxmap::optimizers {

/// Goes on from a local search that has ended as `first`, through other values of the discrete
/// variables, and returns the best termination.
Termination search_discrete_values(OptimizationRun& run, Surrogate& surrogate, Planner& planner,
                                   Termination first);

}  // namespace fluxmap::optimizers
