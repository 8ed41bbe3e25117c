#pragma once

#include <vector>

#include "core/problem/goal.h"
#include "study/input/entry.h"

namespace fluxmap::study {

/// A `max`, `min` or `abs` can be restated only if the goal sees it. So an output that has one, and
/// is the same formula of other outputs on every level, becomes a formula of the goal itself.
/// `levels` are the models' tables.
void inline_kinked_outputs(const std::vector<const ConfigNode*>& levels, GoalNames& names);

}  // namespace fluxmap::study
