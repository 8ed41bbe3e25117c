#pragma once

#include "optimizers/auto/planner.h"

namespace fluxmap::optimizers {

/// Goes on from a local search that has ended as `first`, through other values of the discrete
/// variables, and returns the best verdict.
Verdict search_discrete_values(Search& search, Surrogate& surrogate, Planner& planner,
                               Verdict first);

}  // namespace fluxmap::optimizers
