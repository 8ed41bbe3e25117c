#pragma once

#include <string>

#include "fem/tables/table.h"
#include "study/models/transient/transient_formulas.h"

namespace fluxmap::study {

/// The tabulated device as the subcircuit `actuator`, for plain ngspice. `load` is null if nothing
/// moves. Throws an InputError for a load that ngspice has no function for.
std::string subcircuit_text(const fem::TransientProblem& problem, const fem::TableLayout& layout,
                            const fem::Table& table, const TransientFormulas::LoadText* load,
                            const Values& values);

}  // namespace fluxmap::study
