#pragma once

#include "optimizers/driver/final_check.h"

namespace fluxmap::optimizers {

/// The result of a run that has ended with `claimed`. It claims no more than the evaluations show.
Result report_run(OptimizationRun& run, const FinalCheck& check, const Termination& claimed);

}  // namespace fluxmap::optimizers
