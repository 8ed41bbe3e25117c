#pragma once

#include "optimizers/driver/run.h"

namespace fluxmap::optimizers {

/// Optimises the fine model on its linearisation, within a trust region. `jacobian`, of the
/// response, is kept up by Broyden's update, and renewed by differences when its steps fail or
/// vanish.
Termination descend_linearly(OptimizationRun& run, const FineEvaluation& start, Matrix jacobian);

}  // namespace fluxmap::optimizers
