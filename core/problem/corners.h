#pragma once

#include <span>
#include <vector>

#include "core/problem/goal.h"

namespace fluxmap {

/// Leaves each output with its worst value over the corners, entry by entry. Worst is what the goal
/// dislikes most or, for an output that no goal uses, what is largest in size.
void keep_worst_corners(std::vector<Output>& outputs, const Goal* goal,
                        std::span<const double> design);

}  // namespace fluxmap
