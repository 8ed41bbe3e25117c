#pragma once

#include "study/case.h"
#include "study/case_model.h"

namespace fluxmap::study {

/// Solves the result's design halfway between the points of each sweep, and warns if the goal fails
/// there. `names` are what the goal may refer to. Each sweep counts as one `verify`.
void check_between_sweep_points(const Case& study, const CaseModel& finest, const GoalNames& names,
                                Result& result);

}  // namespace fluxmap::study
