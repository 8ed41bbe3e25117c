#pragma once

#include "optimizers/subproblem.h"

namespace fluxmap::optimizers {

/// The local optimum from `start` or, if no feasible point is found, the least violation. Nothing
/// if the problem fails at `start`.
std::optional<Candidate> solve_locally(const Subproblem& problem, const Vector& start);

}  // namespace fluxmap::optimizers
