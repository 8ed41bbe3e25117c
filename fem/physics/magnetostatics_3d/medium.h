#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/constants.h"
#include "fem/mesh/3d/base_mesh.h"
#include "fem/space/fixed_dual.h"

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

  [[nodiscard]] Vector3<Scalar> field(const Vector3<Scalar>& position) const {
    Vector3<Scalar> result = uniform;
    if (axis >= 0) result[axis] += current_density * (reach - magnitude(offset(position)));
    return result;
  }

  [[nodiscard]] Vector3<Scalar> current(const Vector3<Scalar>& position) const {
    if (axis < 0) return {};
    const Vector2<Scalar> outward = offset(position);
    const Scalar length = magnitude(outward);
    if (length == 0.0) return {};
    return Scalar(current_density / length) *
           cross(unit_vector<Scalar>(axis), lift(outward, axis, Scalar(0.0)));
  }

  /// From the nearest point of the rectangle or, if mitred, from the line of its nearest side.
  [[nodiscard]] Vector2<Scalar> offset(const Vector3<Scalar>& position) const {
    const auto beyond = [](const Scalar& place, const Scalar& limit) -> Scalar {
      if (place > limit) return place - limit;
      return place < -limit ? Scalar(place + limit) : Scalar(0.0);
    };
    const Vector2<Scalar> flat = across(position, axis) - centre;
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
  Vector3<Scalar> remanence{};
  /// False for air and copper, where Maxwell's stress tensor holds.
  bool is_magnetic = false;
  Source<Scalar> source{};

  /// B as a function of H.
  template <class Number>
  [[nodiscard]] Vector3<Number> flux_density(const Vector3<Number>& field) const {
    if (curve == nullptr) return Number(permeability) * field + widen<Number>(remanence);
    const Number size = magnitude(field);
    const auto [strength, slope] = curve->response_to(value_of(size));
    if (value_of(size) == 0) return Number(slope) * field;
    return Number((strength + slope * (size - value_of(size))) / size) * field;
  }

  /// The integral of H dB, from where H is zero.
  template <class Number>
  [[nodiscard]] Number energy_density(const Vector3<Number>& field) const {
    if (curve == nullptr) return permeability * dot(field, field) / 2.0;
    const Number size = magnitude(field);
    const auto [strength, slope] = curve->response_to(value_of(size));
    return curve->at(strength).energy + value_of(size) * slope * (size - value_of(size));
  }
};

/// B and dB/dH at one point: `secant` in every direction, and `extra` more along `direction`.
struct Response {
  Point3 flux_density{};
  double secant = 0;
  double extra = 0;
  Point3 direction{};

  Response(const Medium<double>& medium, const Point3& field);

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
  const auto pair = [&](const MovingPoint& point) {
    return Vector2<Scalar>{to_fixed<Scalar>(point.x, first), to_fixed<Scalar>(point.y, first)};
  };
  return {to_fixed<Scalar>(source.uniform, first),
          source.axis,
          to_fixed<Scalar>(source.current_density, first),
          pair(source.centre),
          pair(source.half),
          to_fixed<Scalar>(source.reach, first),
          source.is_mitred};
}

template <class Scalar>
std::vector<Medium<Scalar>> to_fixed_media(const std::vector<Medium<Dual>>& media, int first) {
  std::vector<Medium<Scalar>> result;
  result.reserve(media.size());
  for (const Medium<Dual>& medium : media) {
    result.push_back({to_fixed<Scalar>(medium.permeability, first), medium.curve,
                      to_fixed<Scalar>(medium.remanence, first), medium.is_magnetic,
                      to_fixed_source<Scalar>(medium.source, first)});
  }
  return result;
}

}  // namespace fluxmap::fem::solid
