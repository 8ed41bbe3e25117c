#include "core/geometry/prism.h"

#include <algorithm>

namespace fluxmap {

void Box3::include(const Box3& other) {
  for (int axis = 0; axis < 3; ++axis) {
    low[axis] = std::min(low[axis], other.low[axis]);
    high[axis] = std::max(high[axis], other.high[axis]);
  }
}

double Box3::distance(const Box3& other) const {
  Point3 gap;
  for (int axis = 0; axis < 3; ++axis)
    gap[axis] = std::max({0.0, low[axis] - other.high[axis], other.low[axis] - high[axis]});
  return norm(gap);
}

Prism Prism::cuboid(const MovingPoint3& low, const MovingPoint3& high) {
  return {Outline::rectangle(across(low, 2), across(high, 2), {}), {2, low.z, high.z}};
}

SweptCoordinates::SweptCoordinates(const Extrusion& extrusion)
    : axis_(extrusion.axis), is_revolved_(extrusion.is_revolved) {
  if (extrusion.frame)
    frame_ =
        extrusion.frame->converted([](const MovingPoint3& vector) { return place_of(vector); });
}

std::pair<Point, double> SweptCoordinates::of(const Point3& point) const {
  const Point3 local = to_local(point);
  const Point flat = across(local, axis_);
  if (!is_revolved_) return {flat, local[axis_]};
  return {{norm(flat), local[axis_]}, pi + std::atan2(-flat.y, -flat.x)};
}

Point3 SweptCoordinates::point_at(const Point& flat, double level) const {
  return to_global(is_revolved_
                       ? lift(flat.x * Point{std::cos(level), std::sin(level)}, axis_, flat.y)
                       : lift(flat, axis_, level));
}

Box3 SweptCoordinates::box_round(std::span<const Curve> curves, double from, double to) const {
  const Frame<double> frame = frame_.value_or(Frame<double>());
  const auto reach_along = [&](const Point3& direction) {
    const Point3 local = frame.unrotated(direction);
    const Point flat =
        is_revolved_ ? Point{norm(across(local, axis_)), local[axis_]} : across(local, axis_);
    double reach = -Box::far;
    for (const Curve& curve : curves) {
      reach = std::max({reach, dot(flat, curve.from()), dot(flat, curve.to())});
      if (!curve.is_arc() || norm(flat) == 0) continue;
      const Point apex = curve.centre() + curve.radius() / norm(flat) * flat;
      reach = std::max(reach, dot(flat, curve.at(curve.nearest(apex))));
    }
    return reach + dot(direction, frame.shift) +
           (is_revolved_ ? 0 : std::max(local[axis_] * from, local[axis_] * to));
  };
  Box3 box;
  for (int axis = 0; axis < 3; ++axis) {
    box.low[axis] = -reach_along(-1.0 * unit_vector<double>(axis));
    box.high[axis] = reach_along(unit_vector<double>(axis));
  }
  return box;
}

Prism Prism::of(CadShape shape) {
  Prism prism{Outline::circle({}, 1.0, {}), {.cad = std::move(shape)}};
  const Box3 box = prism.box();
  prism.outline = cuboid(widen<Dual>(box.low), widen<Dual>(box.high)).outline;
  return prism;
}

Box3 Prism::box() const {
  if (extrusion.is_plain()) {
    return {lift(outline.box().low, extrusion.axis, extrusion.from.val()),
            lift(outline.box().high, extrusion.axis, extrusion.to.val())};
  }
  const SweptCoordinates coordinates(extrusion);
  if (!extrusion.cad.solid)
    return coordinates.box_round(outline.curves(), extrusion.from.val(), extrusion.to.val());
  Box3 box;
  for (const auto& triangle : extrusion.cad.solid->triangles()) {
    for (const Point3& corner : triangle) box.include(coordinates.to_global(corner));
  }
  return box;
}

void move_solid(Prism& prism, const Frame<Dual>& frame, bool rotates) {
  Extrusion& extrusion = prism.extrusion;
  if (rotates || !extrusion.is_plain()) return extrusion.move(frame);
  prism.outline =
      prism.outline.moved({.shift = lift(across(frame.shift, extrusion.axis), 2, Dual(0.0))});
  extrusion.from += frame.shift[extrusion.axis];
  extrusion.to += frame.shift[extrusion.axis];
}

bool contains(const Outline& outline, const Extrusion& extrusion, const Point3& point) {
  const SweptCoordinates coordinates(extrusion);
  if (extrusion.cad.solid) return extrusion.cad.solid->contains(coordinates.to_local(point));
  const auto [flat, level] = coordinates.of(point);
  // A point on the axis lies on the outline, but within the solid.
  if (extrusion.is_revolved)
    return outline.contains({std::max(flat.x, 1e-9 * outline.box().diagonal()), flat.y});
  return level > extrusion.from.val() && level < extrusion.to.val() && outline.contains(flat);
}

}  // namespace fluxmap
