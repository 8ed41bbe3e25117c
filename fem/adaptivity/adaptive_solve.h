#pragma once

#include "fem/adaptivity/discretisation.h"
#include "fem/solver.h"

namespace fluxmap::fem {

/// One evaluation, from the device to its quantities, at the accuracy that `task` asks for.
Solution solve_adaptively(Discretisation& field, const Device& device,
                          std::span<const Quantity> quantities, const Task& task);

}  // namespace fluxmap::fem
