// The outputs of a time-harmonic field. A force is the static one of the real parts plus that of
// the imaginary parts, halved for the mean over time.
#pragma once

#include "fem/physics/magnetostatics_2d/integrand.h"
#include "fem/physics/time_harmonic_2d/weak_form.h"

namespace fluxmap::fem::plane::harmonic {

/// An output's term at one point. `weights` are those of the static field on the same cell.
template <class Scalar, class Number>
Number output_term(const Quantity& quantity, const Integrand<Scalar>& weights,
                   const MaterialLaw<Number>& law, const MappedPoint<Scalar>& at,
                   const ShapeTable& shapes, const PointField<Number>& point) {
  using Kind = Quantity::Kind;
  const Vector2<Number> position{at.position.x, at.position.y};
  const Number length = at.out_of_plane_length;
  const VectorPhasor<Number> flux_density = law.whole_flux_density(point);
  const auto field = [&] { return law.field(flux_density, position); };
  const auto component = [&](const VectorPhasor<Number>& vector) {
    return quantity.axis == 0 ? vector.part(quantity.is_imaginary).x
                              : vector.part(quantity.is_imaginary).y;
  };
  const Number weight = weights.factor() * at.volume;
  switch (quantity.kind) {
    case Kind::force:
    case Kind::torque: {
      const Phasor<Number> current_density = law.current_density(point, position, length);
      const VectorPhasor<Number> strength =
          norm(shapes.inward) > 0 ? field() : VectorPhasor<Number>{};
      return law.mean_factor() *
             (weights.force_or_torque(at, shapes, law.medium, flux_density.real, strength.real,
                                      current_density.real) +
              weights.force_or_torque(at, shapes, law.quadrature, flux_density.imag, strength.imag,
                                      current_density.imag));
    }
    case Kind::field_strength:
      return weights.factor() * law.amplitude(field());
    case Kind::field_strength_component:
      return weights.factor() * component(field());
    case Kind::flux_density_component:
      return weights.factor() * component(flux_density);
    case Kind::flux_function:
      return weights.factor() * length *
             law.whole_potential(point, position).part(quantity.is_imaginary);
    case Kind::mean_flux_density:
      return weight * law.amplitude(flux_density);
    case Kind::demagnetized_fraction:
      return weight * law.medium.magnet.past_knee(dot(field().real, law.medium.axis_at(position)));
    case Kind::flux_linkage:
      return weight * law.whole_potential(point, position).part(quantity.is_imaginary) /
             (law.medium.is_solid_ring ? position.x : Number(1.0));
    case Kind::energy:
      return weight * law.energy_density(flux_density, position);
    case Kind::coenergy:
      return weight * (law.mean_factor() * (dot(field().real, flux_density.real) +
                                            dot(field().imag, flux_density.imag)) -
                       law.energy_density(flux_density, position));
    case Kind::loss:
      return weight * law.loss_density(point, position, length);
    case Kind::core_loss:
      return weight * law.core_loss_density(flux_density);
    default:
      return weights.factor() * law.amplitude(flux_density);
  }
}

/// An output of a coil, from its current, voltage and flux linkage in the circuit's order.
template <class Number>
Number terminal_value(const Quantity& quantity, const std::array<Phasor<Number>, 3>& coil,
                      const Number& omega) {
  using Kind = Quantity::Kind;
  const auto& [current, voltage, linkage] = coil;
  if (quantity.kind == Kind::coil_current) return current.part(quantity.is_imaginary);
  if (quantity.kind == Kind::coil_voltage) return voltage.part(quantity.is_imaginary);
  if (current.square() == 0.0)
    throw InputError(
        quantity.origin,
        "a coil without a current has no impedance. Give it one, or take its `voltage`");
  if (quantity.kind == Kind::coil_resistance) return (voltage / current).real;
  return omega > 0.0 ? Number((voltage / current).imag / omega) : (linkage / current).real;
}

}  // namespace fluxmap::fem::plane::harmonic
