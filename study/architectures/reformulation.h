#pragma once

#include <functional>

#include "study/input/entry.h"

namespace fluxmap::study {

/// Hands the chosen states of the levels over to the optimiser. Each becomes a variable, and its
/// equation a constraint, on a new output `NAME_given` or `NAME_residual`. Returns them.
std::vector<ConfigNode> promote_states_to_variables(
    ConfigNode& document, const std::function<bool(const ConfigNode& state)>& is_chosen);

/// Gives each of these open states that has an `equals` a second variable `NAME_copy`, which the
/// disciplines read, and which a constraint ties to it.
void add_copies(ConfigNode& document, const std::vector<ConfigNode>& states);

}  // namespace fluxmap::study
