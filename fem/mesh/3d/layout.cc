#include "fem/mesh/3d/layout.h"

#include <algorithm>
#include <utility>

#include "fem/mesh/3d/boolean_volumes.h"
#include "fem/mesh/3d/cad_solid.h"

namespace fluxmap::fem::solid {
namespace {

/// Of what a curve sweeps about x = 0. The tip of a cone, where it would be 0, is left out.
double least_radius_of_revolution(const Curve& curve) {
  double radius = curve.is_arc() ? curve.radius() : Box::far;
  for (const double t : {0.2, 0.5, 0.8}) {
    const Point tangent = curve.tangent(t);
    radius = std::min(radius, curve.at(t).x * norm(tangent) / std::abs(tangent.y));
  }
  return radius;
}

}  // namespace

Layout::Layout(const Device& device, std::span<const Quantity> quantities, const Box3& far,
               int uncovered)
    : device_(&device),
      extent_(extent_in_space(device, quantities)),
      solids_(solids_of(device, far)) {
  for (const Solid& solid : solids_)
    solid.prism.extrusion.cad.solid ? add_cad_faces(solid) : add_faces(solid);
  for (int face = 0; face < std::ssize(faces_); ++face) add_seams(face);
  for (const Quantity& quantity : quantities) {
    if (!quantity.is_at_point()) continue;
    marks_.push_back({place_of(quantity.point), add_plane(quantity.point, 0), quantity.origin});
    add_plane(quantity.point, 1);
    add_plane(quantity.point, 2);
  }
  volumes_ =
      are_plain(solids_) ? solved_volumes(device, uncovered) : boolean_volumes(*this, uncovered);
}

int Layout::add_surface(Surface surface) {
  surfaces_.push_back(std::move(surface));
  return static_cast<int>(surfaces_.size()) - 1;
}

int Layout::add_plane(const MovingPoint3& point, int axis, const Extrusion* extrusion) {
  return add_surface({extrusion, point, unit_vector<Dual>(axis)});
}

void Layout::add_side(const Solid& solid, int side) {
  const Outline& outline = solid.prism.outline;
  const Extrusion& extrusion = solid.prism.extrusion;
  const Curve& curve = outline.curves()[side];
  if (extrusion.is_revolved && curve.box().high.x < tolerance()) return;
  const SweptCoordinates coordinates(extrusion);
  Face& face = faces_.emplace_back(
      Face{&solid, coordinates,
           coordinates.box_round({&curve, 1}, extrusion.from.val(), extrusion.to.val()), &curve});
  const auto in_space = [&](const MovingPoint& point) {
    return lift(point, extrusion.is_revolved ? 2 : extrusion.axis, Dual(0.0));
  };
  Surface surface{.extrusion = &extrusion, .is_revolved = extrusion.is_revolved};
  if (curve.is_arc()) {
    surface.origin = in_space(outline.centre(side));
    surface.radius = outline.radius(side);
    face.radius = curve.radius();
  } else {
    const MovingPoint& corner = outline.corners()[side].point;
    const MovingPoint normal =
        left_of(outline.corners()[(side + 1) % outline.corners().size()].point - corner);
    surface.origin = in_space(corner);
    surface.normal = in_space(Dual(1 / sqrt(dot(normal, normal))) * normal);
  }
  if (extrusion.is_revolved) face.radius = least_radius_of_revolution(curve);
  add_surface(std::move(surface));
}

void Layout::add_faces(const Solid& solid) {
  const Extrusion& extrusion = solid.prism.extrusion;
  for (int side = 0; side < std::ssize(solid.prism.outline.curves()); ++side) add_side(solid, side);
  if (extrusion.is_revolved) return;
  const SweptCoordinates coordinates(extrusion);
  for (const Dual& level : {extrusion.from, extrusion.to}) {
    faces_.push_back({&solid, coordinates,
                      coordinates.box_round(solid.prism.outline.curves(), level.val(), level.val()),
                      nullptr, level.val()});
    add_plane(lift(MovingPoint(), extrusion.axis, level), extrusion.axis, &extrusion);
  }
}

void Layout::add_cad_faces(const Solid& solid) {
  const Extrusion& extrusion = solid.prism.extrusion;
  const BrepSolid& brep = *brep_of(extrusion);
  for (int patch = 0; patch < std::ssize(brep.faces()); ++patch) {
    Face& face = faces_.emplace_back(Face{
        &solid, SweptCoordinates(extrusion), {}, nullptr, 0, patch, brep.faces()[patch].radius});
    for (const auto& triangle : brep.faces()[patch].triangles) {
      for (const Point3& corner : triangle) face.box.include(face.coordinates.to_global(corner));
    }
    add_surface({.extrusion = &extrusion, .patch = patch});
  }
}

void Layout::add_seams(int index) {
  Face& face = faces_[index];
  const Extrusion& extrusion = face.solid->prism.extrusion;
  if (face.patch >= 0) {
    const BrepSolid& brep = *brep_of(extrusion);
    for (int edge = 0; edge < std::ssize(brep.smooth_edges()); ++edge) {
      const auto [first, second] = brep.smooth_edges()[edge];
      if (first != face.patch) continue;
      face.seams.push_back(
          {index + second - first,
           {add_surface(
               {.extrusion = &extrusion, .patch = static_cast<int>(brep.faces().size()) + edge})}});
    }
  }
  if (face.curve == nullptr) return;
  const Outline& outline = face.solid->prism.outline;
  const std::size_t count = outline.curves().size();
  const std::size_t side = face.curve - outline.curves().data();
  const auto before = static_cast<int>(
      std::ranges::find(faces_, &outline.curves()[(side + count - 1) % count], &Face::curve) -
      faces_.begin());
  const MovingPoint& corner = outline.corners()[side].point;
  const int axis = extrusion.axis;
  const auto [first, second] = axes_across(axis);
  if (!extrusion.is_revolved) {
    const MovingPoint3 point = lift(corner, axis, Dual(0.0));
    face.seams.push_back(
        {before, {add_plane(point, first, &extrusion), add_plane(point, second, &extrusion)}});
    return;
  }
  if (corner.x >= tolerance()) {
    face.seams.push_back({before,
                          {add_surface({.extrusion = &extrusion, .radius = corner.x}),
                           add_plane(lift(MovingPoint(), axis, corner.y), axis, &extrusion)}});
  }
  // On the axis a face may have no normal.
  for (const MovingPoint& end : {corner, outline.corners()[(side + 1) % count].point}) {
    if (end.x >= tolerance()) continue;
    const MovingPoint3 tip = lift(MovingPoint(), axis, end.y);
    face.seams.push_back({index,
                          {add_plane(tip, 0, &extrusion), add_plane(tip, 1, &extrusion),
                           add_plane(tip, 2, &extrusion)}});
  }
}

bool Layout::lies_in(int face, const Point3& point) const {
  const Face& own = faces_[face];
  const double reach = 2 * tolerance() + own.roughness();
  return own.box.distance({point, point}) < reach && own.distance(point) < reach &&
         (own.patch < 0 || std::abs(surfaces_[face].offset_of(widen<Dual>(point)).distance.val()) <
                               2 * tolerance() + surfaces_[face].slack());
}

/// Stored meshes hold these numbers.
std::vector<int> Layout::topology() const {
  constexpr int end = -2;
  constexpr int flat_side = -1;
  constexpr int revolved = 3;
  constexpr int from_cad = 6;
  std::vector<int> kinds;
  kinds.reserve(faces_.size());
  for (const Face& face : faces_) {
    const Extrusion& extrusion = face.solid->prism.extrusion;
    if (face.patch >= 0) {
      kinds.push_back(from_cad + static_cast<int>(face.seams.size()));
    } else if (extrusion.is_revolved) {
      kinds.push_back(revolved + static_cast<int>(face.seams.size()) - 1);
    } else if (face.curve == nullptr) {
      kinds.push_back(end);
    } else {
      kinds.push_back(face.curve->is_arc() ? extrusion.axis : flat_side);
    }
  }
  return kinds;
}

}  // namespace fluxmap::fem::solid
