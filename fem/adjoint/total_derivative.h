// The discrete adjoint method. For a functional J(u, p) on the solution u of R(u, p) = 0,
//
//   dJ/dp = J_p - z . R_p,   where R_u^T z = J_u.
//
// The error estimate has solved for z already, so a gradient needs no further solve.
#pragma once

#include <span>

#include "fem/space/fixed_dual.h"

namespace fluxmap::fem {

/// `partial` and `residual` carry J_p and R_p, which are taken at a fixed u.
inline FixedDual total_derivative(FixedDual partial, std::span<const double> adjoint,
                                  std::span<const FixedDual> residual) {
  for (std::size_t node = 0; node < adjoint.size(); ++node)
    partial -= adjoint[node] * residual[node];
  return partial;
}

}  // namespace fluxmap::fem
