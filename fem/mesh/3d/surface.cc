#include "fem/mesh/3d/surface.h"

#include <algorithm>
#include <utility>

#include "fem/mesh/3d/cad_solid.h"

namespace fluxmap::fem::solid {
namespace {

std::vector<Point3> landmarks_of(const Face& face) {
  const Extrusion& extrusion = face.solid->prism.extrusion;
  std::vector<Point3> points{face.nearest(face.box.centre())};
  if (face.patch >= 0) {
    for (const Point3& corner : brep_of(extrusion)->faces()[face.patch].corners)
      points.push_back(face.coordinates.to_global(corner));
  }
  if (face.curve == nullptr) return points;
  for (const double level : extrusion.is_revolved
                                ? std::vector{0.0, pi / 2, pi, 1.5 * pi}
                                : std::vector{extrusion.from.val(), extrusion.to.val()}) {
    for (const double t : {0.0, 0.5, 1.0})
      points.push_back(face.coordinates.point_at(face.curve->at(t), level));
  }
  return points;
}

}  // namespace

bool Surface::is_curved() const {
  if (patch < 0) return is_revolved || radius != 0.0;
  const auto& faces = brep_of(*extrusion)->faces();
  return patch >= std::ssize(faces) || std::isfinite(faces[patch].radius);
}

double Surface::slack() const { return patch >= 0 ? 2 * brep_of(*extrusion)->tolerance() : 0; }

Surface::Offset Surface::offset_from_patch(const MovingPoint3& point) const {
  const BrepSolid& solid = *brep_of(*extrusion);
  const auto [foot, direction] = solid.foot_on(patch, place_of(point));
  Offset offset{dot(point - widen<Dual>(foot), widen<Dual>(direction)), widen<Dual>(direction)};
  for (const auto& [stepped, weight] : extrusion->cad.variations) {
    const double step =
        dot(static_cast<const BrepSolid&>(*stepped).foot_on(patch, foot).point - foot, direction);
    // What is only rounding would tear the mesh.
    if (std::abs(step) > 1e-9 * solid.deflection()) offset.distance -= weight * step;
  }
  return offset;
}

Surface::Offset Surface::local_offset(const MovingPoint3& point) const {
  if (patch >= 0) return offset_from_patch(point);
  MovingPoint3 away = point - origin;
  MovingPoint outward;
  if (is_revolved) {
    const MovingPoint flat = across(point, extrusion->axis);
    const bool is_on_axis =
        norm(place_of(flat)) < 1e-9 * (norm(place_of(origin)) + radius.val()) + 1e-100;
    const Dual distance = is_on_axis ? Dual(0.0) : Dual(sqrt(dot(flat, flat)));
    if (!is_on_axis) outward = Dual(1 / distance) * flat;
    away = MovingPoint3{distance, point[extrusion->axis]} - origin;
  } else if (radius != 0.0) {
    away[extrusion->axis] = 0.0;
  }
  Offset offset{dot(away, normal), normal};
  if (radius != 0.0) {
    const Dual length = sqrt(dot(away, away));
    offset = {length - radius, Dual(1 / length) * away};
  }
  if (is_revolved)
    offset.normal = lift(offset.normal.x * outward, extrusion->axis, offset.normal.y);
  return offset;
}

Surface::Offset Surface::offset_of(const MovingPoint3& point) const {
  if (extrusion == nullptr || !extrusion->frame) return local_offset(point);
  const auto [distance, direction] = local_offset(extrusion->frame->to_local(point));
  return {distance, extrusion->frame->rotated(direction)};
}

Point3 Face::nearest(const Point3& point) const {
  const Extrusion& extrusion = solid->prism.extrusion;
  if (patch >= 0)
    return coordinates.to_global(
        brep_of(extrusion)->nearest_on(patch, coordinates.to_local(point)));
  const auto [flat, height] = coordinates.of(point);
  if (curve != nullptr)
    return coordinates.point_at(curve->at(curve->nearest(flat)),
                                std::clamp(height, extrusion.from.val(), extrusion.to.val()));
  const Outline& outline = solid->prism.outline;
  if (outline.contains(flat)) return coordinates.point_at(flat, level);
  Point best = outline.curves().front().from();
  for (const Curve& side : outline.curves()) {
    const Point foot = side.at(side.nearest(flat));
    if (norm(foot - flat) < norm(best - flat)) best = foot;
  }
  return coordinates.point_at(best, level);
}

double Face::roughness() const {
  return patch >= 0 ? brep_of(solid->prism.extrusion)->deflection() : 0;
}

double Face::gap_to(const Face& other) const {
  const auto sag_of = [](const Face& face) {
    return std::isinf(face.radius) ? 0 : face.roughness();
  };
  const double touching = sag_of(*this) + sag_of(other);
  double gap = Box::far;
  for (const auto& [from, to] : {std::pair{this, &other}, {&other, this}}) {
    for (Point3 point : landmarks_of(*from)) {
      // Going to the nearest point of each face in turn never lengthens the way.
      for (int step = 0; step < 12; ++step) {
        const Point3 back = from->nearest(to->nearest(point));
        if (norm(back - std::exchange(point, back)) == 0) break;
      }
      gap = std::min(gap, to->distance(point));
      if (gap <= touching) return 0;
    }
  }
  return gap;
}

}  // namespace fluxmap::fem::solid
