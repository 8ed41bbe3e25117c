#pragma once

#include "optimizers/subproblem/subproblem.h"

namespace fluxmap::optimizers {

/// A local search for a problem whose evaluations are expensive and whose derivatives are noisy
/// differences. A line search wastes hundreds of evaluations on those. This is SQP in a trust
/// region, with a quadratic for each response, and it ends as soon as what it could gain is lost in
/// the noise.
std::optional<Iterate> search_through_noise(const Subproblem& problem, const Vector& start);

}  // namespace fluxmap::optimizers
