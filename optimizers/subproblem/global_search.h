#pragma once

#include <vector>

#include "optimizers/subproblem/subproblem.h"

namespace fluxmap::optimizers {

/// A seeded Latin hypercube in the unit box.
std::vector<Vector> latin_hypercube(int dimensions, int count, unsigned seed);

/// Local searches from `start` and from the most promising of `points`, until the best optimum has
/// been met several times. Among equally good optima, the one reached from `start` wins. `others`
/// gets the lesser optima, those met most often first.
std::optional<Iterate> solve_globally(const Subproblem& problem, const Vector& start,
                                      const std::vector<Vector>& points,
                                      std::vector<Iterate>* others = nullptr);

}  // namespace fluxmap::optimizers
