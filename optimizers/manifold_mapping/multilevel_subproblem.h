#pragma once

#include <functional>
#include <vector>

#include "optimizers/subproblem/subproblem.h"

namespace fluxmap::optimizers {

using Restatement = std::function<Subproblem(const Subproblem&)>;

/// One problem on each of the levels below the finest. Solving it solves the first by manifold
/// mapping against the rest, recursively (Echeverria, 2007, section 3.4.1).
struct Ladder {
  std::vector<Subproblem> rungs;
  /// If there are any, the last rung is searched globally from these.
  std::vector<Vector> scattered;
  /// Of the steps of an inner iteration, in the unit box.
  double tolerance;

  [[nodiscard]] Ladder restated(const Restatement& restate) const;
  [[nodiscard]] std::optional<Candidate> solve(const Vector& start) const;
};

}  // namespace fluxmap::optimizers
