#pragma once

#include <vector>

#include "optimizers/subproblem/subproblem.h"

namespace fluxmap::optimizers {

/// The first-order (Karush-Kuhn-Tucker) conditions at one point of the unit box.
struct KktConditions {
  /// A unit direction that keeps the binding constraints, or releases exactly one.
  struct Direction {
    Vector vector;
    /// The derivative of the cost along it; 0 for a free one.
    double margin;
    /// Whether it releases a constraint, so that its opposite is barred.
    bool is_one_sided;
  };

  /// The weight in the Lagrangian of each row of the response, and then of each piece of a kink.
  Vector multipliers{};
  /// The derivative of the cost along the steepest descent that the active constraints allow.
  double residual = 0;
  /// A column for each active constraint, bound and piece, over the point and the kinks' excess.
  Matrix normals{};
  /// By column: its multiplier, or infinity if it cannot be released.
  Vector forces{};
  Eigen::Index variables = 0;
  /// The unit direction of that steepest descent.
  Vector descent{};

  /// Together they span every feasible direction.
  [[nodiscard]] std::vector<Direction> directions() const;
  /// Those of them that are not one-sided, as orthonormal columns.
  [[nodiscard]] Matrix free_directions() const;
};

/// How near counts as active.
struct ActiveSetSlack {
  double constraint = 0;
  /// Of an objective, or a piece of a kink in the cost.
  double cost = 0;
  /// By variable. One whose bounds are both this near is fixed.
  Vector bounds{};
};

KktConditions check_kkt(const ResponseLayout& form, const Vector& point,
                        const ValueAndJacobian& response, const ActiveSetSlack& slack);

}  // namespace fluxmap::optimizers
