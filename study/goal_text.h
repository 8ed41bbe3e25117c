#pragma once

#include "core/goal.h"
#include "study/section.h"

namespace fluxmap::study {

const Section& goal_section();

GoalText read_goal(const Entry& entry);

}  // namespace fluxmap::study
