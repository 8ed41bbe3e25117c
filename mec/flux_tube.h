#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "core/dual.h"

namespace fluxmap::mec {

/// A path for flux, in metres. Without slices it has no reluctance.
struct FluxTube {
  /// A stretch of even flux density. The slices are in series.
  struct Slice {
    Dual length, area;
  };

  std::vector<Slice> slices{};
  /// The relative rise of the reluctance for each metre that the tube's ends are drawn apart.
  Dual opening_rate = 0.0;

  [[nodiscard]] Dual volume() const;
  /// Flux over this area is the mean flux density in the tube.
  [[nodiscard]] Dual mean_area() const;
};

struct TubeShape {
  struct Dimension {
    std::string_view name;
    bool may_be_zero = false;
  };

  std::string_view name;
  std::string_view help;
  std::vector<Dimension> dimensions;
  /// Takes the dimensions in order. An inner radius must be less than the outer one.
  FluxTube (*make)(std::span<const Dual>);
};

std::span<const TubeShape> tube_shapes();

/// A tube of air with a permeance in henries.
FluxTube tube_of_permeance(const Dual& permeance);

}  // namespace fluxmap::mec
