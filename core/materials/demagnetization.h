#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/materials/bh_curve.h"

namespace fluxmap {

/// B against H along a magnet's axis.
struct DemagnetizationCurve {
  /// Shifted to start at the origin.
  BhCurve curve;
  double flux_density_shift;  // T
  double remanence;           // T
  std::vector<std::string> warnings;
};

/// A table of the second quadrant, in any form that a B-H table may have. H may be given as its
/// size. Throws an InputError.
DemagnetizationCurve parse_demagnetization(std::string_view text, const std::string& file);

/// The opposing H, in A/m, at which a curve has fallen a tenth of the remanence below its tangent
/// at H = 0. `working_point` is the curve's own B there.
double knee_of(const BhCurve& curve, double working_point, double remanence);

}  // namespace fluxmap
