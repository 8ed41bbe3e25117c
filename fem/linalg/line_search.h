#pragma once

#include <fmt/format.h>

#include <cmath>

#include "fluxmap/errors.h"

namespace fluxmap::fem {

inline constexpr int max_newton_steps = 300;

/// The fraction of a Newton step at which a convex energy is roughly lowest. `slope_at` gives the
/// energy's slope along the step, which only rises.
template <class Slope>
double search_line(Slope slope_at, double initial_slope) {
  double low = 0;
  double high = 1;
  double length = 1;
  for (int trial = 0; trial < 50; ++trial) {
    const double slope = slope_at(length);
    if (std::abs(slope) < -0.2 * initial_slope || (slope < 0 && length == 1)) break;
    (slope < 0 ? low : high) = length;
    length = (low + high) / 2;
  }
  return length;
}

[[noreturn]] inline void give_up_newton() {
  throw SimulationError(fmt::format(
      "Newton's method did not converge in {} steps. Look for a kink in a B-H table, or a "
      "current far too large",
      max_newton_steps));
}

}  // namespace fluxmap::fem
