#pragma once

#include "optimizers/space_mapping/space_mapping.h"

namespace fluxmap::optimizers {

/// The primal or the dual problem, for an approximation of p.
using Formulation = MultilevelSubproblem (*)(const SpaceMapping&, const VectorFunction&);

/// Figures 2.3 and 2.4 of Echeverria (2007), which leave the approximation of p open. Here it is
/// the smallest quadratic that fits the extractions so far, within a trust region, so that the
/// iteration also converges where z* is out of p's reach. There the problem has several minima;
/// with `global_steps` it is solved again from a few scattered designs.
Termination minimise_over_mapping(OptimizationRun& run, Formulation formulate);

}  // namespace fluxmap::optimizers
