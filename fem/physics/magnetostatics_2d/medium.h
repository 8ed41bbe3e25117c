#pragma once

#include <utility>
#include <vector>

#include "core/constants.h"
#include "fem/geometry/layout_2d.h"
#include "fem/physics/magnet.h"

namespace fluxmap::fem::plane {

/// A uniform flux density from far away. The unknown potential is that of the rest of the field.
template <class Scalar>
struct AppliedField {
  Vector2<Scalar> flux_density{};
  /// Where its potential is zero, in metres.
  Vector2<Scalar> origin{};

  [[nodiscard]] Scalar potential(const Vector2<Scalar>& position, bool is_axisymmetric) const {
    if (is_axisymmetric) return flux_density.y * position.x / 2.0;
    return cross(flux_density, position - origin);
  }
};

/// What fills one part of the drawing, in SI units.
template <class Scalar>
struct Medium {
  using Vector = Vector2<Scalar>;

  Scalar reluctivity = 1 / mu0;
  const BhCurve* curve = nullptr;
  Magnet<Scalar> magnet{};
  /// In a solid ring, times the radius.
  Scalar current_density = 0.0;
  bool is_solid_ring = false;
  /// False for air and copper, where Maxwell's stress tensor holds.
  bool is_magnetic = false;
  AppliedField<Scalar> applied{};

  [[nodiscard]] Vector axis_at(const Vector& position) const {
    return across(magnet.axis_at(position.x, position.y), 2);
  }
  [[nodiscard]] Scalar current_density_at(const Vector& position) const {
    return is_solid_ring ? Scalar(current_density / position.x) : current_density;
  }

  /// H as a function of B.
  [[nodiscard]] Vector field(const Vector& flux_density, const Vector& position) const {
    const Vector axis = axis_at(position);
    if (curve == nullptr) return reluctivity * (flux_density - magnet.remanence * axis);
    if (magnet.is_anisotropic) {
      const Scalar along = dot(flux_density, axis);
      const BhCurve::State state = on_axis(value_of(along));
      return Scalar(state.field - magnet.shift.field + state.slope * (along - value_of(along))) *
                 axis +
             reluctivity * (flux_density - along * axis);
    }
    const Scalar size = magnitude(flux_density);
    const BhCurve::State state = curve->at(value_of(size));
    const Scalar secant =
        value_of(size) == 0 ? Scalar(state.slope)
                            : Scalar((state.field + state.slope * (size - value_of(size))) / size);
    return secant * flux_density - Scalar(magnet.shift.field) * axis;
  }

  /// Likewise, with the applied field left out of both.
  [[nodiscard]] Vector reduced_field(const Vector& reduced, const Vector& position) const {
    return field(reduced + applied.flux_density, position) - Scalar(1 / mu0) * applied.flux_density;
  }

  /// The integral of H dB, from where H is zero.
  [[nodiscard]] Scalar energy_density(const Vector& flux_density, const Vector& position) const {
    const Vector axis = axis_at(position);
    if (curve == nullptr)
      return dot(field(flux_density, position), flux_density - magnet.remanence * axis) / 2.0;
    const Scalar along = dot(flux_density, axis);
    const Scalar size = magnet.is_anisotropic ? along : magnitude(flux_density);
    const BhCurve::State state = on_axis(value_of(size));
    Scalar energy = state.energy - on_axis(value_of(magnet.remanence)).energy +
                    state.field * (size - value_of(size)) -
                    magnet.shift.field * (along - magnet.remanence);
    if (magnet.is_anisotropic)
      energy += reluctivity * (dot(flux_density, flux_density) - along * along) / 2.0;
    return energy;
  }

  [[nodiscard]] BhCurve::State on_axis(double flux_density) const {
    return curve->at(std::max(0.0, flux_density + magnet.shift.flux_density));
  }
};

/// dH/dB at one point: `across` in every direction, and `extra` more along `direction`.
struct DifferentialReluctivity {
  double across = 0;
  double extra = 0;
  Point direction{};

  DifferentialReluctivity(const Medium<double>& medium, const Point& reduced,
                          const Point& position);
  /// Of an isotropic curve that is in this `state` at the `size` of the flux density.
  DifferentialReluctivity(const BhCurve::State& state, const Point& flux_density, double size)
      : across(size > 0 ? state.field / size : state.slope),
        extra(state.slope - across),
        direction(size > 0 ? 1 / size * flux_density : Point{}) {}

  Point operator*(const Point& change) const {
    return across * change + extra * dot(direction, change) * direction;
  }
};

/// Medium::reduced_field, and its derivative.
[[gnu::noinline]] std::pair<Point, DifferentialReluctivity> respond(const Medium<double>& medium,
                                                                    const Point& reduced,
                                                                    const Point& position);

/// Whether the field is smooth across an interface of the two.
bool same_matter(const Medium<Dual>& first, const Medium<Dual>& second);

/// By part, the air last.
std::vector<Medium<Dual>> media_of(const Layout& layout);

/// By region: what its ampere-turns are divided by to give Medium::current_density.
std::vector<Dual> conducting_areas(const Layout& layout);

using fem::to_fixed;

template <class Scalar>
std::vector<Medium<Scalar>> to_fixed(const std::vector<Medium<Dual>>& media, int first) {
  std::vector<Medium<Scalar>> result;
  result.reserve(media.size());
  for (const Medium<Dual>& medium : media) {
    result.push_back({to_fixed<Scalar>(medium.reluctivity, first),
                      medium.curve,
                      medium.magnet.fixed<Scalar>(first),
                      to_fixed<Scalar>(medium.current_density, first),
                      medium.is_solid_ring,
                      medium.is_magnetic,
                      {to_fixed<Scalar>(medium.applied.flux_density, first),
                       to_fixed<Scalar>(medium.applied.origin, first)}});
  }
  return result;
}

}  // namespace fluxmap::fem::plane
