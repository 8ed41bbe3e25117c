#pragma once

#include <string>
#include <vector>

#include "optimizers/optimize.h"
#include "study/input/section.h"
#include "study/inputs.h"

namespace fluxmap::study {

const TableSchema& solve_section();

/// The names of the levels, finest first. `solve` is null if the case has no `[solve]`.
std::vector<std::string> read_levels(const ConfigNode* solve, const ConfigNode& models);

Options read_options(const ConfigNode* entry, Inputs& constants);

}  // namespace fluxmap::study
