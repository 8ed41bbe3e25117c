#include "fem/mesh/3d/layout.h"

#include <algorithm>
#include <utility>

namespace fluxmap::fem::solid {
namespace {

std::vector<Point3> landmarks_of(const Face& face) {
  const int axis = face.solid->prism.extrusion.axis;
  std::vector<Point3> points{face.nearest(face.box.centre())};
  if (face.curve == nullptr) return points;
  for (const double level : {face.box.low[axis], face.box.high[axis]}) {
    for (const double t : {0.0, 0.5, 1.0}) points.push_back(lift(face.curve->at(t), axis, level));
  }
  return points;
}

}  // namespace

Surface::Offset Surface::offset_of(const MovingPoint3& point) const {
  MovingPoint3 away = point - origin;
  if (!is_curved()) return {dot(away, normal), normal};
  away[axis] = 0.0;
  const Dual length = sqrt(dot(away, away));
  return {length - radius, Dual(1 / length) * away};
}

Point3 Surface::normal_at(const Point3& point) const {
  if (!is_curved()) return place_of(normal);
  Point3 away = point - place_of(origin);
  away[axis] = 0;
  return 1 / norm(away) * away;
}

Point3 Face::nearest(const Point3& point) const {
  const int axis = solid->prism.extrusion.axis;
  const double level = std::clamp(point[axis], box.low[axis], box.high[axis]);
  const Point flat = across(point, axis);
  if (curve != nullptr) return lift(curve->at(curve->nearest(flat)), axis, level);
  const Outline& outline = solid->prism.outline;
  if (outline.contains(flat)) return lift(flat, axis, level);
  Point best = outline.curves().front().from();
  for (const Curve& side : outline.curves()) {
    const Point foot = side.at(side.nearest(flat));
    if (norm(foot - flat) < norm(best - flat)) best = foot;
  }
  return lift(best, axis, level);
}

double Face::gap_to(const Face& other) const {
  double gap = Box::far;
  for (const auto& [from, to] : {std::pair{this, &other}, {&other, this}}) {
    for (Point3 point : landmarks_of(*from)) {
      // Going to the nearest point of each face in turn never lengthens the way.
      for (int step = 0; step < 12; ++step) {
        const Point3 back = from->nearest(to->nearest(point));
        if (norm(back - std::exchange(point, back)) == 0) break;
      }
      gap = std::min(gap, to->distance(point));
      if (gap == 0) return gap;
    }
  }
  return gap;
}

Layout::Layout(const Device& device, std::span<const Quantity> quantities, const Box3& far)
    : device_(&device),
      extent_(extent_in_space(device, quantities)),
      solids_(solids_of(device, far)),
      volumes_(solved_volumes(device)) {
  std::vector<MovingPoint3> seams;
  for (const Solid& solid : solids_) add_faces(solid, seams);
  auto seam = seams.begin();
  for (Face& face : faces_) {
    if (face.curve == nullptr) continue;
    const auto [first, second] = axes_across(face.solid->prism.extrusion.axis);
    face.seam = add_plane(*seam, first);
    add_plane(*seam++, second);
  }
  for (const Quantity& quantity : quantities) {
    if (!quantity.is_at_point()) continue;
    marks_.push_back({place_of(quantity.point), add_plane(quantity.point, 0), quantity.origin});
    add_plane(quantity.point, 1);
    add_plane(quantity.point, 2);
  }
}

int Layout::add_plane(const MovingPoint3& point, int axis) {
  surfaces_.push_back({point, unit_vector<Dual>(axis)});
  return static_cast<int>(surfaces_.size()) - 1;
}

void Layout::add_faces(const Solid& solid, std::vector<MovingPoint3>& seams) {
  const Outline& outline = solid.prism.outline;
  const auto& [axis, from, to] = solid.prism.extrusion;
  const int first = static_cast<int>(faces_.size());
  const int sides = static_cast<int>(outline.curves().size());
  for (int side = 0; side < sides; ++side) {
    const Curve& curve = outline.curves()[side];
    faces_.push_back(
        {&solid,
         &curve,
         {lift(curve.box().low, axis, from.val()), lift(curve.box().high, axis, to.val())},
         first + (side + sides - 1) % sides});
    const MovingPoint& corner = outline.corners()[side].point;
    seams.push_back(lift(corner, axis, Dual(0.0)));
    if (curve.is_arc()) {
      surfaces_.push_back(
          {lift(outline.centre(side), axis, Dual(0.0)), {}, axis, outline.radius(side)});
      continue;
    }
    const MovingPoint normal = left_of(outline.corners()[(side + 1) % sides].point - corner);
    surfaces_.push_back(
        {seams.back(), lift(Dual(1 / sqrt(dot(normal, normal))) * normal, axis, Dual(0.0))});
  }
  for (const Dual& level : {from, to}) {
    faces_.push_back({&solid,
                      nullptr,
                      {lift(outline.box().low, axis, level.val()),
                       lift(outline.box().high, axis, level.val())}});
    add_plane(lift(MovingPoint(), axis, level), axis);
  }
}

std::vector<int> Layout::topology() const {
  std::vector<int> kinds;
  kinds.reserve(faces_.size());
  for (std::size_t face = 0; face < faces_.size(); ++face)
    kinds.push_back(faces_[face].curve == nullptr ? -2 : surfaces_[face].axis);
  return kinds;
}

}  // namespace fluxmap::fem::solid
