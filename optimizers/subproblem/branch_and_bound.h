#pragma once

#include <vector>

#include "optimizers/driver/design_space.h"
#include "optimizers/subproblem/subproblem.h"

namespace fluxmap::optimizers {

/// Like `solve_locally`, but each discrete variable ends at a value that it takes. `excluded` lists
/// combinations of them, by their coordinates, that may not be the answer.
std::optional<Iterate> branch_and_bound(const Subproblem& problem, const DesignSpace& space,
                                        const Vector& start,
                                        const std::vector<Vector>& excluded = {});

}  // namespace fluxmap::optimizers
