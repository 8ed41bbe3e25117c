#pragma once

#include "optimizers/methods.h"

namespace fluxmap::optimizers {

/// The best termination of the searches that `Options::starts` calls for. Each after the first adds
/// `budget_of_each` to the budget.
Termination search_from_all_starts(const Method& method, OptimizationRun& run, int budget_of_each);

}  // namespace fluxmap::optimizers
