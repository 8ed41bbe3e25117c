#pragma once

#include "optimizers/subproblem/subproblem.h"

namespace fluxmap::optimizers {

/// The local optimum from `start` or, if no feasible point is found, the least violation. Nothing
/// if the problem fails at `start`.
std::optional<Iterate> solve_locally(const Subproblem& problem, const Vector& start);

/// The point nearest to `point` that meets the constraints that need no simulation.
Vector keeping_exact_constraints(const Subproblem& problem, const Vector& point);

}  // namespace fluxmap::optimizers
