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
  double absolute_sum = 0;
  /// For a fraction of a whole, that whole. The accuracy is relative to it.
  double full_scale = 0;
};

/// How small a value may be, as a fraction of its absolute sum, and still be held to the relative
/// accuracy.
enum class Demand {
  /// A hundredth. It has to be met, or the solve fails.
  least,
  /// A ten-thousandth, unless the value is lost in its error and so may be zero by symmetry.
  usual,
  /// Any size.
  strict
};

/// The factor by which an error exceeds the relative `accuracy`.
inline double error_ratio(const Estimate& estimate, double accuracy, Demand demand) {
  if (estimate.error == 0) return 0;
  const double size = std::abs(estimate.value);
  const bool is_held_closely = demand == Demand::usual && size > 2 * estimate.error;
  const double fraction = is_held_closely ? 1e-4 : 1e-2;
  const double floor = demand == Demand::strict ? 0 : fraction * estimate.absolute_sum;
  return estimate.error / (accuracy * std::max({size, floor, estimate.error}));
}

/// Gives for each result the factor by which its error has to fall; at most 1 if it will do. The
/// caller decides, because it knows which formulas the results go into.
using AccuracyRule = std::function<std::vector<double>(std::span<const Estimate>, Demand)>;

}  // namespace fluxmap
