#pragma once

#include <vector>

#include "fem/adaptivity/error_estimate.h"

namespace fluxmap::fem {

/// Marking aims so many times below the tolerance. That saves a pass, and leaves a margin for the
/// designs that the mesh morphs to. The factor is empirical.
inline constexpr double marking_safety = 1.8;

/// Raises each cell's `excess` to the factor by which its error must fall, so that the error of
/// `error_estimate` falls by `factor` with the fewest new cells: all cells then have equal
/// indicators.
void mark_cells(const ErrorEstimate& error_estimate, double factor, int dimension,
                std::vector<double>& excess);

}  // namespace fluxmap::fem
