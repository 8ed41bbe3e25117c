#pragma once

#include <vector>

#include "optimizers/numerics/sample.h"

namespace fluxmap::optimizers {

struct Stencil {
  /// Along an axis whose step is zero, so is the derivative.
  Vector steps;
  bool central = false;
  bool concurrent = false;
};

/// Where the differences look, unless the function fails.
std::vector<Vector> first_choices(const Vector& point, const Stencil& stencil);

/// `values` with a Jacobian by differences. They are one-sided at a bound of the unit box, and
/// where the function fails on the other side. Where it fails on both, three other steps are tried.
std::optional<ValueAndJacobian> with_differences(const VectorFunction& function,
                                                 const Vector& point, const Vector& values,
                                                 const Stencil& stencil);

}  // namespace fluxmap::optimizers
