#pragma once

#include <memory>

#include "core/dual.h"
#include "core/materials/bh_curve.h"

namespace fluxmap {

/// A material at one design. The default is air.
struct Material {
  Dual relative_permeability = 1.0;
  /// If set, it takes the place of the permeability.
  std::shared_ptr<const BhCurve> curve{};
  Dual remanence = 0.0;  // T
  Dual density = 0.0;    // kg/m^3
  /// Whether it differs from air at any design, even if not at this one.
  bool is_magnetic = false;
};

}  // namespace fluxmap
