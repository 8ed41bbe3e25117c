#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <span>
#include <vector>

namespace fluxmap {

/// What a solver that refines itself knows of one of its results.
struct Estimate {
  double value = 0;
  double error = 0;
  /// The size of the terms that sum to the value. A value of zero is judged against it.
  double gross = 0;
};

/// The factor by which an error exceeds the relative `accuracy`. A value that is lost in its error
/// may be zero by symmetry, and is held to a hundredth of its gross instead.
inline double shortfall(const Estimate& estimate, double accuracy) {
  if (estimate.error == 0) return 0;
  const double size = std::abs(estimate.value);
  const double floor = (size > 2 * estimate.error ? 1e-4 : 1e-2) * estimate.gross;
  return estimate.error / (accuracy * std::max({size, floor, estimate.error}));
}

/// Gives for each result the factor by which its error has to fall; at most 1 if it will do. The
/// caller decides, because it knows which formulas the results go into.
using AccuracyRule = std::function<std::vector<double>(std::span<const Estimate>)>;

}  // namespace fluxmap
