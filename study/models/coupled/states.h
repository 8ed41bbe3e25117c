#pragma once

#include <set>

#include "study/input/section.h"

/// What a case file says of its coupled models, before any is built.
namespace fluxmap::study {

const Section& state_section();

bool is_coupled(const Entry& model);

/// Whether some coupled model has this one among its disciplines.
bool is_discipline(const std::string& name, const Entry& models);

/// Adds a state wherever a discipline gives what another takes as a parameter.
void spell_out_states(Entry& document);

/// Those of all coupled models. Throws an InputError for one that is ill-formed.
std::set<std::string> names_of_states(const Entry& document);

/// The text of its `equals`, or of the default.
Entry equals_of(const Entry& state);

/// Its `start`, else the parameter of its name, else the middle of its bounds, else 0.
Entry first_guess(const Entry& state, const std::vector<Entry>& parameters);

/// With the first guess of each state that is not yet one, so that a discipline also works alone.
std::vector<Entry> parameters_with_guesses(const Entry& document);

}  // namespace fluxmap::study
