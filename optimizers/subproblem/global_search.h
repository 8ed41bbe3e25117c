#pragma once

#include <vector>

#include "optimizers/subproblem/subproblem.h"

namespace fluxmap::optimizers {

/// A seeded Latin hypercube in the unit box.
std::vector<Vector> scatter(int dimensions, int count, unsigned seed);

/// Local searches from `start` and from the most promising of `points`, until the best optimum has
/// been met several times. Among equally good optima, the one reached from `start` wins. `others`
/// gets the lesser optima, those met most often first.
std::optional<Candidate> solve_globally(const Subproblem& problem, const Vector& start,
                                        const std::vector<Vector>& points,
                                        std::vector<Candidate>* others = nullptr);

}  // namespace fluxmap::optimizers
