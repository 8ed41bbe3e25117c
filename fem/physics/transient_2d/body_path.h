#pragma once

#include "fem/dynamics/transient.h"

namespace fluxmap::fem::plane::transient {

/// How the points of a body move with its position, in metres.
struct BodyPath {
  bool is_rotation = false;
  int axis = 1;
  Point pivot{};

  [[nodiscard]] Point rotated(const Point& vector, double change) const {
    return is_rotation ? std::cos(change) * vector + std::sin(change) * left_of(vector) : vector;
  }
  [[nodiscard]] Point displaced(const Point& point, double change) const {
    if (is_rotation) return pivot + rotated(point - pivot, change);
    return point + (axis == 0 ? Point{change, 0} : Point{0, change});
  }
  /// The coordinates of a point along a slide and across it.
  [[nodiscard]] double along(const Point& point) const { return axis == 0 ? point.x : point.y; }
  [[nodiscard]] double across(const Point& point) const { return axis == 0 ? point.y : point.x; }
};

}  // namespace fluxmap::fem::plane::transient
