#pragma once

#include "core/geometry/outline.h"

namespace fluxmap::fem {

/// A circle or a straight line in the air, along which one side of a plane device moves past the
/// other. A point's level is its radius, or its coordinate across the line.
struct Slideway {
  /// The axis along which the line runs, or -1 for a circle about `pivot`.
  int axis = -1;
  Point pivot{};
  /// 1 if the side with the higher levels moves, and else -1.
  double side = -1;
  Dual level = 0.0;

  [[nodiscard]] bool turns() const { return axis < 0; }

  template <class Scalar>
  [[nodiscard]] Scalar level_of(const Vector2<Scalar>& point) const {
    using std::sqrt;
    if (!turns()) return axis == 0 ? point.y : point.x;
    const Vector2<Scalar> ray{point.x - pivot.x, point.y - pivot.y};
    return sqrt(dot(ray, ray) + 1e-300);
  }
  /// How far a point lies within the moving side.
  [[nodiscard]] double depth_of(const Point& point) const {
    return side * (level_of(point) - level.val());
  }
  /// The travel from one point to another, in radians or as a length.
  template <class Scalar>
  [[nodiscard]] Scalar way(const Vector2<Scalar>& from, const Vector2<Scalar>& to) const {
    using std::atan2;
    if (!turns()) return axis == 0 ? to.x - from.x : to.y - from.y;
    const Vector2<Scalar> centre{pivot.x, pivot.y};
    return atan2(cross(from - centre, to - centre), dot(from - centre, to - centre));
  }

  template <class Scalar>
  [[nodiscard]] Frame<Scalar> motion(const Scalar& travel) const {
    using std::cos, std::sin;
    Frame<Scalar> frame;
    if (!turns()) {
      frame.shift[axis] = travel;
      return frame;
    }
    frame.axes[0] = {cos(travel), sin(travel), 0.0};
    frame.axes[1] = {-sin(travel), cos(travel), 0.0};
    const Vector3<Scalar> centre{pivot.x, pivot.y, 0.0};
    frame.shift = centre - frame.rotated(centre);
    return frame;
  }
};

inline Point to_global(const Frame<double>& frame, const Point& point) {
  const Point3 image = frame.to_global({point.x, point.y, 0});
  return {image.x, image.y};
}

}  // namespace fluxmap::fem
