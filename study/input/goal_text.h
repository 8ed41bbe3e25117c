#pragma once

#include "core/problem/goal.h"
#include "study/input/section.h"

namespace fluxmap::study {

const TableSchema& goal_section();

/// One objective, with all the constraints.
struct NamedGoal {
  std::string text;
  GoalText goal;
};

/// One for each objective, in the file's order.
std::vector<NamedGoal> read_goals(const ConfigNode& entry);

}  // namespace fluxmap::study
