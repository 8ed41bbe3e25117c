// The material laws of the time-harmonic field, for peak phasors with exp(j omega t):
//
//   H = (nu(|B|) + nu_x) B,     J = J_0 + sigma (s / l - j omega A + v x B)   in a solid conductor,
//                               J = J_0 + n s                                  in a winding.
//
// nu_x stands for eddy currents that are not meshed, and for hysteresis. The drive s is an unknown
// of the circuit: the voltage along the length l of a solid conductor, or the current of a winding
// with n turns per area.
#pragma once

#include <vector>
#include "fem/physics/magnetostatics_2d/medium.h"
#include "fem/physics/time_harmonic_2d/phasor.h"

namespace fluxmap::fem::plane::harmonic {

/// The unknowns at one point. The applied field is left out.
template <class Number>
struct PointField {
  Phasor<Number> potential{};
  VectorPhasor<Number> flux_density{};
  Phasor<Number> drive{};
};

/// What a part has besides its Medium, in SI units.
template <class Scalar>
struct Conductor {
  struct LossTerm {
    /// The loss density is `coefficient` |B|^`power`.
    Scalar coefficient, power;
  };

  /// Zero unless it carries eddy currents.
  Scalar conductivity = 0.0;
  Phasor<Scalar> extra_reluctivity{};
  Phasor<Scalar> current_density{};
  Scalar turn_density = 0.0;
  /// What its current density meets, for the loss.
  Scalar resistivity = 0.0;
  /// Its share of its coil's flux linkage is the integral of this times A, or times A / r in a
  /// solid ring.
  Scalar linkage_weight = 0.0;
  Vector2<Scalar> velocity{};
  Scalar angular_velocity = 0.0;
  std::vector<LossTerm> core_loss{};
  /// Unknowns of the circuit, or -1. A solid conductor adds its net current to the row of its
  /// drive.
  int drive = -1;
  int linkage = -1;
  bool is_solid = false;
};

/// One part's laws at one frequency.
template <class Scalar>
struct MaterialLaw {
  /// The real part's and the imaginary part's. Only the first has a magnet and an applied field.
  Medium<Scalar> medium, quadrature;
  Conductor<Scalar> conductor;
  Scalar omega;
  bool is_axisymmetric;

  /// What turns a product of peak phasors into a mean over time.
  [[nodiscard]] double mean_factor() const { return omega > 0.0 ? 0.5 : 1; }

  [[nodiscard]] VectorPhasor<Scalar> whole_flux_density(const PointField<Scalar>& point) const {
    return {point.flux_density.real + medium.applied.flux_density, point.flux_density.imag};
  }
  [[nodiscard]] Phasor<Scalar> whole_potential(const PointField<Scalar>& point,
                                               const Vector2<Scalar>& position) const {
    return {point.potential.real + medium.applied.potential(position, is_axisymmetric),
            point.potential.imag};
  }

  /// H as a function of the whole B. At 0 Hz the imaginary parts are zero.
  [[nodiscard]] VectorPhasor<Scalar> field(const VectorPhasor<Scalar>& flux_density,
                                           const Vector2<Scalar>& position) const {
    if (!(omega > 0.0))
      return {medium.field(flux_density.real, position), medium.reluctivity * flux_density.imag};
    const Scalar along = secant(flux_density) + conductor.extra_reluctivity.real;
    const Scalar& across = conductor.extra_reluctivity.imag;
    return {along * flux_density.real - across * flux_density.imag,
            along * flux_density.imag + across * flux_density.real};
  }

  [[nodiscard]] Scalar secant(const VectorPhasor<Scalar>& flux_density) const {
    if (medium.curve == nullptr) return medium.reluctivity;
    const Scalar size = amplitude(flux_density);
    const BhCurve::State state = medium.curve->at(value_of(size));
    if (value_of(size) == 0) return state.slope;
    return (state.field + state.slope * (size - value_of(size))) / size;
  }

  [[nodiscard]] static Scalar amplitude(const VectorPhasor<Scalar>& vector) {
    return magnitude(Vector2<Scalar>{magnitude(vector.real), magnitude(vector.imag)});
  }

  /// The vector whose product with B is the part of v x B out of the plane.
  [[nodiscard]] Vector2<Scalar> motional(const Vector2<Scalar>& position) const {
    // (x, y, z) is right-handed, but (r, z, phi) is left-handed.
    return Scalar(is_axisymmetric ? -1.0 : 1.0) *
           left_of(conductor.velocity + conductor.angular_velocity * left_of(position));
  }

  /// dJ/ds, where `length` is the depth or the way round the axis.
  [[nodiscard]] Scalar drive_weight(const Scalar& length) const {
    if (!conductor.is_solid) return conductor.turn_density;
    return conductor.drive >= 0 && length > 0.0 ? Scalar(conductor.conductivity / length)
                                                : Scalar(0.0);
  }

  [[nodiscard]] Scalar linkage_weight(const Vector2<Scalar>& position) const {
    return medium.is_solid_ring ? Scalar(conductor.linkage_weight / position.x)
                                : conductor.linkage_weight;
  }

  [[nodiscard]] Phasor<Scalar> current_density(const PointField<Scalar>& point,
                                               const Vector2<Scalar>& position,
                                               const Scalar& length) const {
    Phasor<Scalar> driven = conductor.current_density + drive_weight(length) * point.drive;
    if (!conductor.is_solid) return driven;
    const Phasor<Scalar> potential = whole_potential(point, position);
    const VectorPhasor<Scalar> flux_density = whole_flux_density(point);
    const Vector2<Scalar> motion = motional(position);
    return driven + conductor.conductivity *
                        Phasor<Scalar>{dot(motion, flux_density.real) + omega * potential.imag,
                                       dot(motion, flux_density.imag) - omega * potential.real};
  }

  /// The mean in W/m^3, by the material's coefficients.
  [[nodiscard]] Scalar core_loss_density(const VectorPhasor<Scalar>& flux_density) const {
    using std::pow;
    const Scalar size = amplitude(flux_density);
    Scalar sum = 0.0;
    for (const auto& [coefficient, power] : conductor.core_loss) {
      if (size > 0.0) sum += coefficient * pow(size, power);
    }
    return sum;
  }

  [[nodiscard]] Scalar loss_density(const PointField<Scalar>& point,
                                    const Vector2<Scalar>& position, const Scalar& length) const {
    const VectorPhasor<Scalar> flux_density = whole_flux_density(point);
    return core_loss_density(flux_density) +
           mean_factor() *
               (conductor.resistivity * current_density(point, position, length).square() +
                omega * conductor.extra_reluctivity.imag * flux_density.square());
  }

  /// Its mean over time.
  [[nodiscard]] Scalar energy_density(const VectorPhasor<Scalar>& flux_density,
                                      const Vector2<Scalar>& position) const {
    if (!(omega > 0.0)) return medium.energy_density(flux_density.real, position);
    return medium.energy_density({amplitude(flux_density), 0.0}, position) / 2.0 +
           conductor.extra_reluctivity.real * flux_density.square() / 4.0;
  }
};

}  // namespace fluxmap::fem::plane::harmonic
