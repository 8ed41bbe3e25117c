#pragma once

#include <set>

#include "study/input/section.h"

/// What a case file says of its coupled models, before any is built.
namespace fluxmap::study {

const TableSchema& state_section();

bool is_coupled(const ConfigNode& model);

/// Whether some coupled model has this one among its disciplines.
bool is_discipline(const std::string& name, const ConfigNode& models);

/// Adds a state wherever a discipline gives what another takes as a parameter.
void spell_out_states(ConfigNode& document);

/// Those of all coupled models. Throws an InputError for one that is ill-formed.
std::set<std::string> names_of_states(const ConfigNode& document);

/// The text of its `equals`, or of the default.
ConfigNode equals_of(const ConfigNode& state);

/// Its `start`, else the parameter of its name, else the middle of its bounds, else 0.
ConfigNode first_guess(const ConfigNode& state, const std::vector<ConfigNode>& parameters);

/// With the first guess of each state that is not yet one, so that a discipline also works alone.
std::vector<ConfigNode> parameters_with_guesses(const ConfigNode& document);

}  // namespace fluxmap::study
