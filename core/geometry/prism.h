#pragma once

#include <array>
#include <optional>
#include <span>

#include "core/geometry/cad_solid.h"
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

/// How an outline becomes a solid: it is extruded along an axis or revolved about it, and then
/// placed in a frame.
struct Extrusion {
  int axis = 2;
  /// Of a revolution, 0 and 2 pi.
  Dual from = 0.0;
  Dual to = 0.0;
  /// The outline's x is then the radius, and its y runs along the axis.
  bool is_revolved = false;
  std::optional<Frame<Dual>> frame{};
  /// If it has a solid, that takes the place of the outline.
  CadShape cad{};

  /// Whether it is an extrusion along x, y or z.
  [[nodiscard]] bool is_plain() const { return !is_revolved && !frame && !cad.solid; }
  void move(const Frame<Dual>& motion) { frame = frame ? motion.after(*frame) : motion; }
};

/// The map between space and the outline's plane with the level or the angle across it, at one
/// design.
class SweptCoordinates {
 public:
  explicit SweptCoordinates(const Extrusion& extrusion);

  [[nodiscard]] Point3 to_local(const Point3& point) const {
    return frame_ ? frame_->to_local(point) : point;
  }
  [[nodiscard]] Point3 to_global(const Point3& point) const {
    return frame_ ? frame_->to_global(point) : point;
  }
  [[nodiscard]] std::pair<Point, double> of(const Point3& point) const;
  [[nodiscard]] Point3 point_at(const Point& flat, double level) const;
  /// Round what the curves sweep between two levels.
  [[nodiscard]] Box3 box_round(std::span<const Curve> curves, double from, double to) const;

 private:
  int axis_;
  bool is_revolved_;
  std::optional<Frame<double>> frame_;
};

/// A solid as an outline and its extrusion.
struct Prism {
  Outline outline;
  Extrusion extrusion;

  static Prism cuboid(const MovingPoint3& low, const MovingPoint3& high);
  static Prism of(CadShape shape);
  [[nodiscard]] Box3 box() const;
};

/// A plain extrusion stays one unless the frame `rotates`.
void move_solid(Prism& prism, const Frame<Dual>& frame, bool rotates);

/// Not defined for a point on the solid's surface.
bool contains(const Outline& outline, const Extrusion& extrusion, const Point3& point);

}  // namespace fluxmap
