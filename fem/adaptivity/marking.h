#pragma once

#include <vector>

#include "fem/adaptivity/error_estimate.h"

namespace fluxmap::fem {

/// Raises each cell's `excess` to the factor by which its error must fall, so that the error of
/// `assessment` falls by `factor` with the fewest new cells: all cells then have equal shares.
void mark_cells(const Assessment& assessment, double factor, int dimension,
                std::vector<double>& excess);

}  // namespace fluxmap::fem
