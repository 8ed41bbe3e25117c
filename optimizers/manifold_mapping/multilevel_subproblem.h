#pragma once

#include <functional>
#include <vector>

#include "optimizers/subproblem/subproblem.h"

namespace fluxmap::optimizers {

using SubproblemTransform = std::function<Subproblem(const Subproblem&)>;

/// One problem on each of the levels below the finest. Solving it solves the first by manifold
/// mapping against the rest, recursively (Echeverria, 2007, section 3.4.1).
struct MultilevelSubproblem {
  std::vector<Subproblem> levels;
  /// If there are any, the last level is searched globally from these.
  std::vector<Vector> scattered;
  /// Of the steps of an inner iteration, in the unit box.
  double tolerance;

  [[nodiscard]] MultilevelSubproblem restated(const SubproblemTransform& restate) const;
  [[nodiscard]] std::optional<Iterate> solve(const Vector& start) const;
};

}  // namespace fluxmap::optimizers
