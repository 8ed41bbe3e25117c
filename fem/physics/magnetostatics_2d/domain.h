#pragma once

#include <vector>

#include "fem/physics/magnetostatics_2d/medium.h"
#include "fem/space/2d/mapping.h"

namespace fluxmap::fem::plane {

/// Along a boundary, the tangential H is `stiffness` A + `source` + `slope` . position, in SI
/// units.
template <class Scalar>
struct RobinCondition {
  Scalar stiffness = 0.0;
  Scalar source = 0.0;
  Vector2<Scalar> slope{};
};

/// A mapped space, filled with its media.
template <class Scalar>
struct Domain : Mapping<Scalar> {
  std::vector<Medium<Scalar>> media{};
  /// By piece of the drawing.
  std::vector<RobinCondition<Scalar>> walls{};

  [[nodiscard]] const Medium<Scalar>& medium(int cell) const { return media[this->part(cell)]; }
  /// With the applied field.
  [[nodiscard]] Vector2<Scalar> flux_density(std::span<const double> potential, int cell,
                                             const MappedPoint<Scalar>& at,
                                             const ShapeTable& shapes) const {
    return at.curl(interpolate(potential, this->space->nodes(cell), shapes)) +
           medium(cell).applied.flux_density;
  }
};

}  // namespace fluxmap::fem::plane
