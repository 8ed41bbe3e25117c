#pragma once

#include <vector>

#include "core/constants.h"
#include "fem/geometry/layout_2d.h"
#include "fem/space/fixed_dual.h"

namespace fluxmap::fem::plane {

/// What fills one part of the drawing, in SI units.
template <class Scalar>
struct Medium {
  Scalar reluctivity = 1 / mu0;
  const BhCurve* curve = nullptr;
  Vector2<Scalar> remanence{};
  Scalar current_density = 0.0;
  /// False for air and copper, where Maxwell's stress tensor holds.
  bool is_magnetic = false;

  /// H as a function of B.
  [[nodiscard]] Vector2<Scalar> field(const Vector2<Scalar>& flux_density) const {
    if (curve == nullptr) return reluctivity * (flux_density - remanence);
    const Scalar size = magnitude(flux_density);
    const BhCurve::State state = curve->at(value_of(size));
    if (value_of(size) == 0) return Scalar(state.slope) * flux_density;
    return Scalar((state.field + state.slope * (size - value_of(size))) / size) * flux_density;
  }

  /// The integral of H dB, from where H is zero.
  [[nodiscard]] Scalar energy_density(const Vector2<Scalar>& flux_density) const {
    if (curve == nullptr) return dot(field(flux_density), flux_density - remanence) / 2.0;
    const Scalar size = magnitude(flux_density);
    const BhCurve::State state = curve->at(value_of(size));
    return state.energy + state.field * (size - value_of(size));
  }
};

/// dH/dB at one point: `across` in every direction, and `extra` more along `direction`.
struct DifferentialReluctivity {
  double across = 0;
  double extra = 0;
  Point direction{};

  DifferentialReluctivity(const Medium<double>& medium, const Point& flux_density);

  Point operator*(const Point& change) const {
    return across * change + extra * dot(direction, change) * direction;
  }
};

/// Whether the field is smooth across an interface of the two.
bool same_matter(const Medium<Dual>& first, const Medium<Dual>& second);

/// By part, the air last.
std::vector<Medium<Dual>> media_of(const Layout& layout);

using fem::to_fixed;

template <class Scalar>
std::vector<Medium<Scalar>> to_fixed(const std::vector<Medium<Dual>>& media, int first) {
  std::vector<Medium<Scalar>> result;
  result.reserve(media.size());
  for (const Medium<Dual>& medium : media) {
    result.push_back(
        {to_fixed<Scalar>(medium.reluctivity, first),
         medium.curve,
         {to_fixed<Scalar>(medium.remanence.x, first), to_fixed<Scalar>(medium.remanence.y, first)},
         to_fixed<Scalar>(medium.current_density, first),
         medium.is_magnetic});
  }
  return result;
}

}  // namespace fluxmap::fem::plane
