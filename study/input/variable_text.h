#pragma once

#include "core/formula/scope.h"
#include "core/problem/problem.h"
#include "study/input/section.h"

namespace fluxmap::study {

const TableSchema& variable_section();

/// Reads `name = { min, max, start }`, whose formulas may use the constants of `scope`.
Variable read_variable(const ConfigNode& entry, Scope& scope);

}  // namespace fluxmap::study
