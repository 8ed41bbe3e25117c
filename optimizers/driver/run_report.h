#pragma once

#include "optimizers/driver/final_check.h"

namespace fluxmap::optimizers {

/// The result of a run that has ended with `claimed`. It claims no more than the evaluations show.
Result report_run(Search& search, const FinalCheck& check, const Verdict& claimed);

}  // namespace fluxmap::optimizers
