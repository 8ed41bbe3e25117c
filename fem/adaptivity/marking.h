#pragma once

#include <vector>

#include "fem/adaptivity/error_estimate.h"

namespace fluxmap::fem {

/// Raises each cell's `excess` to the factor by which its error must fall, so that the error of
/// `error_estimate` falls by `factor` with the fewest new cells: all cells then have equal
/// indicators.
void mark_cells(const ErrorEstimate& error_estimate, double factor, int dimension,
                std::vector<double>& excess);

}  // namespace fluxmap::fem
