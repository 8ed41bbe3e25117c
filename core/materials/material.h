#pragma once

#include <memory>
#include <vector>

#include "core/dual.h"
#include "core/materials/bh_curve.h"

namespace fluxmap {

/// A loss of `coefficient` f^`frequency_power` B^`flux_power` in W/m^3, for f in Hz and a peak B in
/// T.
struct CoreLossTerm {
  Dual coefficient, frequency_power, flux_power;
};

/// A material at one design. The default is air.
struct Material {
  Dual relative_permeability = 1.0;
  /// If set, it takes the place of the permeability.
  std::shared_ptr<const BhCurve> curve{};
  Dual remanence = 0.0;  // T
  Dual density = 0.0;    // kg/m^3
  /// Whether it differs from air at any design, even if not at this one.
  bool is_magnetic = false;
  /// What is added to a magnet's B to read its curve, since a BhCurve starts at the origin. The
  /// shift in H follows from the remanence.
  double flux_density_shift = 0;  // T
  /// Whether a magnet's curve holds only along its axis. Across that, it has its permeability.
  bool is_anisotropic = false;
  /// The opposing H beyond which a magnet is demagnetised for good; 0 if that is not known.
  Dual knee = 0.0;  // A/m
  /// At 20 C; 0 if it is not known.
  Dual conductivity = 0.0;  // S/m
  /// The thickness of its sheets in the length unit; 0 if it is solid.
  Dual lamination = 0.0;
  /// By which B lags H, in radians.
  Dual loss_angle = 0.0;
  std::vector<CoreLossTerm> core_loss{};
};

}  // namespace fluxmap
