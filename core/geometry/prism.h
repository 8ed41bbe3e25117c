#pragma once

#include <array>

#include "core/geometry/outline.h"
#include "core/geometry/vector3.h"

namespace fluxmap {

using MovingPoint3 = Vector3<Dual>;

inline Point3 place_of(const MovingPoint3& point) {
  return {point.x.val(), point.y.val(), point.z.val()};
}

struct Box3 {
  Point3 low{Box::far, Box::far, Box::far};
  Point3 high{-Box::far, -Box::far, -Box::far};

  void include(const Point3& point) { include(Box3{point, point}); }
  void include(const Box3& other);
  [[nodiscard]] double distance(const Box3& other) const;
  [[nodiscard]] double diagonal() const { return norm(high - low); }
  [[nodiscard]] Point3 centre() const { return 0.5 * (low + high); }
};

/// The two other axes, in the alphabet's order.
inline std::array<int, 2> axes_across(int axis) { return {axis == 0 ? 1 : 0, axis == 2 ? 1 : 2}; }

template <class Scalar>
Vector2<Scalar> across(const Vector3<Scalar>& point, int axis) {
  const auto [first, second] = axes_across(axis);
  return {point[first], point[second]};
}

/// The inverse of `across`.
template <class Scalar>
Vector3<Scalar> lift(const Vector2<Scalar>& point, int axis, const Scalar& level) {
  const auto [first, second] = axes_across(axis);
  Vector3<Scalar> lifted;
  lifted[first] = point.x;
  lifted[second] = point.y;
  lifted[axis] = level;
  return lifted;
}

/// How far a shape reaches along one axis.
struct Extrusion {
  int axis = 2;
  Dual from = 0.0;
  Dual to = 0.0;
};

/// An outline in the plane across an axis, extruded along it.
struct Prism {
  Outline outline;
  Extrusion extrusion;

  static Prism cuboid(const MovingPoint3& low, const MovingPoint3& high);
  [[nodiscard]] Box3 box() const;
};

}  // namespace fluxmap
