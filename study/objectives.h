#pragma once

#include "core/problem/problem.h"
#include "study/input/goal_text.h"

namespace fluxmap::study {

/// Gives the problem its goal or, if there are several, its objectives and their combinations.
void set_goals(const std::vector<NamedGoal>& texts, const GoalNames& names, Problem& problem);

}  // namespace fluxmap::study
