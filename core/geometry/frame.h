#pragma once

#include <array>

#include "core/constants.h"
#include "core/dual.h"
#include "core/geometry/vector3.h"

namespace fluxmap {

/// A rigid motion: a rotation about the origin, and then a shift.
template <class Scalar>
struct Frame {
  using Vector = Vector3<Scalar>;

  /// The images of the three unit vectors.
  std::array<Vector, 3> axes{unit_vector<Scalar>(0), unit_vector<Scalar>(1),
                             unit_vector<Scalar>(2)};
  Vector shift{};

  [[nodiscard]] Vector rotated(const Vector& direction) const {
    return direction.x * axes[0] + direction.y * axes[1] + direction.z * axes[2];
  }
  [[nodiscard]] Vector unrotated(const Vector& direction) const {
    return {dot(direction, axes[0]), dot(direction, axes[1]), dot(direction, axes[2])};
  }
  [[nodiscard]] Vector to_global(const Vector& point) const { return rotated(point) + shift; }
  [[nodiscard]] Vector to_local(const Vector& point) const { return unrotated(point - shift); }
  [[nodiscard]] Frame after(const Frame& first) const {
    return {{rotated(first.axes[0]), rotated(first.axes[1]), rotated(first.axes[2])},
            to_global(first.shift)};
  }

  /// The same frame in other numbers, by a function that converts a vector.
  template <class Convert>
  [[nodiscard]] auto converted(const Convert& convert) const {
    return Frame<decltype(convert(shift).x)>{{convert(axes[0]), convert(axes[1]), convert(axes[2])},
                                             convert(shift)};
  }
};

/// Rodrigues's rotation about the line through `pivot` along the unit vector `axis`. Quarter turns
/// are exact.
inline Frame<Dual> rotation(const Vector3<Dual>& axis, const Dual& degrees,
                            const Vector3<Dual>& pivot) {
  Dual cosine = cos(degrees * pi / 180);
  Dual sine = sin(degrees * pi / 180);
  if (std::remainder(degrees.val(), 90) == 0) {
    cosine.val() = std::round(cosine.val());
    sine.val() = std::round(sine.val());
  }
  Frame<Dual> frame;
  for (Vector3<Dual>& unit : frame.axes) {
    const Vector3<Dual> along = dot(axis, unit) * axis;
    unit = along + cosine * (unit - along) + sine * cross(axis, unit);
  }
  frame.shift = pivot - frame.rotated(pivot);
  return frame;
}

}  // namespace fluxmap
