#pragma once

#include <vector>

#include "optimizers/driver/design_space.h"

namespace fluxmap::optimizers {

/// Coordinates u over the unit box t, in which an output may be closer to a quadratic.
class Coordinates {
 public:
  enum class Kind { unit_box, logarithmic, linear };

  /// u, du/dt and d2u/dt2, by axis.
  struct Place {
    Vector value, first, second;
  };

  /// The unit box, and each other kind that differs from it.
  static std::vector<Coordinates> choices(const DesignSpace& space, const Vector& centre);

  [[nodiscard]] Place at(const Vector& point) const;

 private:
  Coordinates(const DesignSpace& space, Kind kind, const Vector& centre)
      : space_(&space), kind_(kind), stretch_at_centre_(space.stretch(centre)) {}

  const DesignSpace* space_;
  Kind kind_;
  Vector stretch_at_centre_;
};

}  // namespace fluxmap::optimizers
