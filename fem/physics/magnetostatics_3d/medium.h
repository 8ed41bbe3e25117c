#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/constants.h"
#include "fem/mesh/3d/base_mesh.h"
#include "fem/physics/magnet.h"

namespace fluxmap::fem::solid {

/// The field T in one zone whose curl is the current: H = T - grad(potential). T points along a
/// coil's axis, rises from zero through the winding, and is uniform in the bore. In iron it is thus
/// the gradient of a function that the elements hold exactly, and nothing is lost to cancellation.
template <class Scalar>
struct Source {
  Vector3<Scalar> uniform{};
  /// The rest is for a winding, in metres. Elsewhere the axis is -1.
  int axis = -1;
  Scalar current_density = 0.0;
  /// The outside of the winding is `reach` away from a rectangle of this centre and half size.
  Vector2<Scalar> centre{}, half{};
  Scalar reach = 0.0;
  bool is_mitred = false;
  /// In which the winding is drawn.
  Frame<Scalar> frame{};

  [[nodiscard]] Vector3<Scalar> field(const Vector3<Scalar>& position) const {
    if (axis < 0) return uniform;
    return uniform +
           Scalar(current_density * (reach - magnitude(offset(position)))) * frame.axes.at(axis);
  }

  [[nodiscard]] Vector3<Scalar> current(const Vector3<Scalar>& position) const {
    if (axis < 0) return {};
    const Vector2<Scalar> outward = offset(position);
    const Scalar length = magnitude(outward);
    if (length == 0.0) return {};
    return Scalar(current_density / length) *
           frame.rotated(cross(unit_vector<Scalar>(axis), lift(outward, axis, Scalar(0.0))));
  }

  /// From the nearest point of the rectangle or, if mitred, from the line of its nearest side.
  [[nodiscard]] Vector2<Scalar> offset(const Vector3<Scalar>& position) const {
    const auto beyond = [](const Scalar& place, const Scalar& limit) -> Scalar {
      if (place > limit) return place - limit;
      return place < -limit ? Scalar(place + limit) : Scalar(0.0);
    };
    const Vector2<Scalar> flat = across(frame.to_local(position), axis) - centre;
    Vector2<Scalar> result{beyond(flat.x, half.x), beyond(flat.y, half.y)};
    if (is_mitred)
      (std::abs(value_of(result.x)) > std::abs(value_of(result.y)) ? result.y : result.x) = 0.0;
    return result;
  }
};

/// What fills one zone, in SI units.
template <class Scalar>
struct Medium {
  Scalar permeability = mu0;
  const BhCurve* curve = nullptr;
  Magnet<Scalar> magnet{};
  /// False for air and copper, where Maxwell's stress tensor holds.
  bool is_magnetic = false;
  Source<Scalar> source{};
  /// The applied flux density, whose H is a part of the source field.
  Vector3<Scalar> applied{};

  /// B as a function of H.
  template <class Number>
  [[nodiscard]] Vector3<Number> flux_density(const Vector3<Number>& field,
                                             const Vector3<Scalar>& position) const {
    const auto axis = widen<Number>(magnet.axis_at(position.x, position.y));
    if (curve == nullptr) return Number(permeability) * field + Number(magnet.remanence) * axis;
    if (magnet.is_anisotropic) {
      const Number along = dot(field, axis);
      const auto [strength, slope] = on_axis(value_of(along));
      return Number(strength + slope * (along - value_of(along))) * axis +
             Number(permeability) * (field - along * axis);
    }
    const Vector3<Number> shifted = field + Number(magnet.shift.field) * axis;
    const Number size = magnitude(shifted);
    const auto [strength, slope] = curve->response_to(value_of(size));
    if (value_of(size) == 0) return Number(slope) * shifted;
    return Number((strength + slope * (size - value_of(size))) / size) * shifted;
  }

  /// The integral of H dB, from where H is zero.
  template <class Number>
  [[nodiscard]] Number energy_density(const Vector3<Number>& field,
                                      const Vector3<Scalar>& position) const {
    if (curve == nullptr) return permeability * dot(field, field) / 2.0;
    const auto axis = widen<Number>(magnet.axis_at(position.x, position.y));
    const Vector3<Number> strength = flux_density(field, position);
    const Number along = dot(strength, axis);
    const Number size = magnet.is_anisotropic ? along : magnitude(strength);
    const auto state_at = [&](double b) {
      return curve->at(std::max(0.0, b + magnet.shift.flux_density));
    };
    const BhCurve::State state = state_at(value_of(size));
    Number energy = state.energy - state_at(value_of(magnet.remanence)).energy +
                    state.field * (size - value_of(size)) -
                    magnet.shift.field * (along - magnet.remanence);
    if (magnet.is_anisotropic)
      energy += (dot(strength, strength) - along * along) / (2.0 * permeability);
    return energy;
  }

  [[nodiscard]] BhCurve::Response on_axis(double field) const {
    const auto [strength, slope] = curve->response_to(std::max(0.0, field + magnet.shift.field));
    return {strength - magnet.shift.flux_density, slope};
  }
};

/// B and dB/dH at one point: `secant` in every direction, and `extra` more along `direction`.
struct Response {
  Point3 flux_density{};
  double secant = 0;
  double extra = 0;
  Point3 direction{};
  /// Whether that is a magnet's axis, and not the direction of B.
  bool is_anisotropic = false;

  Response(const Medium<double>& medium, const Point3& field, const Point3& position);

  Point3 operator*(const Point3& change) const {
    return secant * change + extra * dot(direction, change) * direction;
  }
};

/// The area of a winding's cross-section as drawn, in m^2.
Dual winding_area(const Device& device, int region);

/// By zone, for the given current density in each region.
std::vector<Source<Dual>> sources_of(const Device& device, std::span<const BaseMesh::Zone> zones,
                                     std::span<const Dual> current_densities);

/// By zone.
std::vector<Medium<Dual>> media_of(const Device& device, std::span<const BaseMesh::Zone> zones);

template <class Scalar>
Source<Scalar> to_fixed_source(const Source<Dual>& source, int first) {
  return {to_fixed<Scalar>(source.uniform, first),
          source.axis,
          to_fixed<Scalar>(source.current_density, first),
          to_fixed<Scalar>(source.centre, first),
          to_fixed<Scalar>(source.half, first),
          to_fixed<Scalar>(source.reach, first),
          source.is_mitred,
          source.frame.converted(
              [&](const MovingPoint3& vector) { return to_fixed<Scalar>(vector, first); })};
}

template <class Scalar>
std::vector<Medium<Scalar>> to_fixed_media(const std::vector<Medium<Dual>>& media, int first) {
  std::vector<Medium<Scalar>> result;
  result.reserve(media.size());
  for (const Medium<Dual>& medium : media) {
    result.push_back({to_fixed<Scalar>(medium.permeability, first), medium.curve,
                      medium.magnet.fixed<Scalar>(first), medium.is_magnetic,
                      to_fixed_source<Scalar>(medium.source, first),
                      to_fixed<Scalar>(medium.applied, first)});
  }
  return result;
}

}  // namespace fluxmap::fem::solid
