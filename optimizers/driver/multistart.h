#pragma once

#include "optimizers/methods.h"

namespace fluxmap::optimizers {

/// The best verdict of the searches that `Options::starts` calls for. Each after the first adds
/// `budget_of_each` to the budget.
Verdict search_from_all_starts(const Method& method, Search& search, int budget_of_each);

}  // namespace fluxmap::optimizers
