#pragma once

#include "optimizers/subproblem/subproblem.h"

namespace fluxmap::optimizers {

struct SqpStep {
  Vector step;
  /// The weight of each row and piece in the Lagrangian. That of a match is half its squared cost.
  Vector multipliers;
  /// Positive at an upper bound, and negative at a lower one.
  Vector bound_multipliers;
  /// The linearised rows after the step.
  Vector predicted;
};

/// Minimises the linearised cost plus step.hessian step / 2, under the linearised constraints and
/// bounds on the step. `smooth` is a response `with_pieces`; a row whose value is minus infinity is
/// left out. A match adds its own Gauss-Newton term. Nothing if the constraints cannot be met.
std::optional<SqpStep> sqp_step(const ResponseLayout& form, const ValueAndJacobian& smooth,
                                const Matrix& hessian, const Vector& lower, const Vector& upper);

}  // namespace fluxmap::optimizers
