#pragma once

#include <vector>

#include "optimizers/subproblem.h"

namespace fluxmap::optimizers {

/// The first-order (Karush-Kuhn-Tucker) conditions at one point of the unit box.
struct Optimality {
  /// A way to move that keeps the active constraints, or lets go of exactly one.
  struct Way {
    Vector direction;
    /// The rise of the cost along it; 0 where no constraint holds it back.
    double margin;
  };

  /// The weight of each row of the response in the Lagrangian.
  Vector multipliers{};
  /// The slope of the cost along the steepest way down that the active constraints allow.
  double residual = 0;
  std::vector<Way> ways{};
};

/// A constraint counts as active within `slack`, an aim within `aim_slack` of the cost, and each
/// bound within its entry of `bound_slack`.
Optimality examine(const Form& form, const Vector& point, const Sample& response, double slack,
                   double aim_slack, const Vector& bound_slack);

}  // namespace fluxmap::optimizers
