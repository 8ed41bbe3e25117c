#pragma once

#include <array>

namespace fluxmap {

/// The cubic with these values at 0, 1/3, 2/3 and 1, by Newton's forward differences.
inline double cubic_through(const std::array<double, 4>& values, double at) {
  const auto [a, b, c, d] = values;
  const double s = 3 * at;
  return a + s * (b - a + (s - 1) / 2 * (c - 2 * b + a + (s - 2) / 3 * (d - 3 * c + 3 * b - a)));
}

}  // namespace fluxmap
