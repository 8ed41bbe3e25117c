#pragma once

#include <vector>

#include "fem/analysis.h"

namespace fluxmap::fem {

/// Raises each cell's `excess` to the factor by which its error must fall, so that the error of
/// `analysis` falls by `factor` with the fewest new cells: all cells then have equal shares.
void mark_cells(const Analysis& analysis, double factor, std::vector<double>& excess);

}  // namespace fluxmap::fem
