#pragma once

#include <vector>

#include "optimizers/numerics/sample.h"

namespace fluxmap::optimizers {

/// min g.x + x.H x / 2, with values + normals^T x <= 0 (or = 0) and lower <= x <= upper.
struct QuadraticProgram {
  /// Positive definite.
  Matrix hessian;
  Vector gradient;
  /// A column for each constraint.
  Matrix normals;
  Vector values;
  std::vector<bool> is_equality;
  /// They may be infinite.
  Vector lower, upper;
};

struct QuadraticSolution {
  Vector point;
  /// g + H x + normals * multipliers + bound_multipliers = 0.
  Vector multipliers, bound_multipliers;
};

/// Nothing if the constraints contradict one another.
std::optional<QuadraticSolution> solve_quadratic_program(const QuadraticProgram& program);

}  // namespace fluxmap::optimizers
