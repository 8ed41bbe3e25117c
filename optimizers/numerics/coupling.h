#pragma once

#include <string>
#include <vector>

#include "optimizers/numerics/sample.h"

/// Solvers for the states of a coupled system. Each steps back where its function throws a
/// SimulationError, and throws one if it does not converge.
namespace fluxmap::optimizers {

struct Coupling {
  std::vector<std::string> names{};
  Vector start{}, lower{}, upper{};
  /// A state's change is relative to its value, but at least to this.
  Vector min_sizes{};
  double tolerance = 0;
  int max_iterations = 0;
};

/// The states that `sweep` leaves as they are, with Anderson's (1965) acceleration.
Vector anderson_fixed_point(const Coupling& coupling,
                            const std::function<Vector(const Vector&)>& sweep);

/// The zero of `residuals`, whose Jacobian is asked for by the flag.
Vector solve_by_newton(const Coupling& coupling,
                       const std::function<ValueAndJacobian(const Vector&, bool)>& residuals);

}  // namespace fluxmap::optimizers
