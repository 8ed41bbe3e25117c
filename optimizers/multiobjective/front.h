#pragma once

#include "optimizers/methods.h"

namespace fluxmap::optimizers {

/// As the user reads them; nothing if one has no value.
std::optional<std::vector<double>> objectives_at(const Problem& problem,
                                                 const SolvedDesign& solved);

/// The same, each to be minimised.
std::vector<double> as_losses(const Problem& problem, std::vector<double> objectives);

/// A method for one objective is run once for each point of the front.
Result find_front(const Method& method, const Problem& problem, const Options& options);

}  // namespace fluxmap::optimizers
