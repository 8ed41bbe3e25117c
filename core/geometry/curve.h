#pragma once

#include <limits>
#include <vector>

#include "core/geometry/vector2.h"

namespace fluxmap {

struct Box {
  static constexpr double far = std::numeric_limits<double>::infinity();
  Point low{far, far};
  Point high{-far, -far};

  void include(const Point& point);
  void include(const Box& other);
  [[nodiscard]] bool touches(const Box& other, double tolerance) const {
    return low.x <= other.high.x + tolerance && other.low.x <= high.x + tolerance &&
           low.y <= other.high.y + tolerance && other.low.y <= high.y + tolerance;
  }
  [[nodiscard]] double diagonal() const { return norm(high - low); }
};

/// The point a fraction `t` along the arc that turns by `sweep` radians, anticlockwise.
template <class Scalar>
Vector2<Scalar> point_on_arc(const Vector2<Scalar>& from, const Vector2<Scalar>& to,
                             const Scalar& sweep, double t) {
  using std::cos, std::sin;
  const Vector2<Scalar> chord = to - from;
  if (sweep == 0.0) return {from.x + t * chord.x, from.y + t * chord.y};
  const Scalar reach = sin(t * sweep / 2) / sin(sweep / 2);
  const Scalar along = reach * cos((t - 1) * sweep / 2);
  const Scalar across = reach * sin((t - 1) * sweep / 2);
  return from + along * chord + across * left_of(chord);
}

/// A straight line, or an arc of at most a quarter circle.
class Curve {
 public:
  Curve(const Point& from, const Point& to, double sweep);

  [[nodiscard]] const Point& from() const { return from_; }
  [[nodiscard]] const Point& to() const { return to_; }
  [[nodiscard]] double sweep() const { return sweep_; }
  [[nodiscard]] bool is_arc() const { return sweep_ != 0; }
  [[nodiscard]] double radius() const { return radius_; }
  [[nodiscard]] const Point& centre() const { return centre_; }
  [[nodiscard]] const Box& box() const { return box_; }

  [[nodiscard]] Point at(double t) const { return point_on_arc(from_, to_, sweep_, t); }
  /// The derivative of `at`.
  [[nodiscard]] Point tangent(double t) const;
  /// The `t` in [0, 1] of the nearest point.
  [[nodiscard]] double nearest(const Point& point) const;
  [[nodiscard]] double distance(const Point& point) const;
  /// Whether a ray from `point` along +x crosses the curve an odd number of times. That holds for
  /// an odd number of the curves of a loop round the point.
  [[nodiscard]] bool crosses_ray_from(const Point& point) const;
  /// Where two curves cross or graze. Curves that run along each other give no point.
  [[nodiscard]] std::vector<Point> crossings(const Curve& other, double tolerance) const;

 private:
  Point from_, to_, centre_;
  double sweep_;
  double radius_ = 0;
  Box box_;
};

}  // namespace fluxmap
