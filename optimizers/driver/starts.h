#pragma once

#include <vector>

#include "fluxmap/variable.h"

namespace fluxmap {

/// The first designs of Sobol's sequence, which begins at the lower bounds.
std::vector<std::vector<double>> sobol_designs(const std::vector<Variable>& variables, int count);

}  // namespace fluxmap
