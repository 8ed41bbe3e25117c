#pragma once

#include <vector>

#include "optimizers/auto/fine_differences.h"
#include "optimizers/auto/planner.h"

namespace fluxmap::optimizers {

/// At a point that meets the first-order conditions, solves the fine model along the directions in
/// which it could still descend. The surrogate learns from each probe. `creep` is the direction of
/// the last steps if they have converged only linearly, and else empty. Returns the probes.
std::vector<const FineEvaluation*> probe_curvature(OptimizationRun& run, Surrogate& surrogate,
                                                   const Plan& plan,
                                                   const FineDifferences& differences,
                                                   const Vector& creep);

/// Where the reduced Hessian is ill-conditioned: the point along its softest direction at which a
/// variable has changed by half of its size.
std::optional<Vector> point_along_valley(const OptimizationRun& run, const Surrogate& surrogate,
                                         const Plan& plan);

}  // namespace fluxmap::optimizers
