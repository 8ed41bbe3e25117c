#pragma once

#include "study/femm/plan.h"

namespace fluxmap::study {

/// Sets the plan's gap from its links, and removes those that close a sector's gap at its ends.
void find_air_gap(FemmPlan& plan);

/// Whether a link is an arc of an air gap element.
bool borders_air_gap(const Link& link, const FemmPlan& plan);

/// Whether a loop runs round the ring of an air gap element.
bool is_air_gap(const Loop& loop, const FemmPlan& plan);

}  // namespace fluxmap::study
