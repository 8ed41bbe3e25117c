#include "fem/geometry/solids.h"

#include <algorithm>

#include "core/constants.h"
#include "core/geometry/prism_volumes.h"
#include "fem/backend.h"

namespace fluxmap::fem::solid {
namespace {

/// Cut along the diagonals, so that the current turns only on faces of the mesh.
std::vector<Outline> mitred_pieces(const Winding& winding, const Origin& origin) {
  const MovingPoint out{winding.thickness, winding.thickness};
  const Outline inner = Outline::rectangle(winding.low, winding.high, origin);
  const Outline outer = Outline::rectangle(winding.low - out, winding.high + out, origin);
  std::vector<Outline> pieces;
  for (int side = 0; side < 4; ++side) {
    const int next = (side + 1) % 4;
    pieces.push_back(Outline::polygon({inner.corners()[side], outer.corners()[side],
                                       outer.corners()[next], inner.corners()[next]},
                                      origin));
  }
  return pieces;
}

std::vector<Outline> rounded_pieces(const Winding& winding, const Dual& radius,
                                    const Origin& origin) {
  const MovingPoint centre = Dual(0.5) * (winding.low + winding.high);
  const MovingPoint half = winding.high - centre;
  const MovingPoint straight = half - MovingPoint{radius, radius};
  const MovingPoint outer = half + MovingPoint{winding.thickness, winding.thickness};
  std::vector<Outline> pieces;
  for (const Point& sign : {Point{1, 1}, Point{-1, 1}, Point{-1, -1}, Point{1, -1}}) {
    const auto at = [&](const Dual& x, const Dual& y, double sweep = 0) {
      return Corner{{centre.x + sign.x * x, centre.y + sign.y * y}, sign.x * sign.y * sweep};
    };
    pieces.push_back(
        Outline::polygon({at(half.x, 0.0), at(outer.x, 0.0), at(outer.x, straight.y, pi / 2),
                          at(straight.x, outer.y), at(0.0, outer.y), at(0.0, half.y),
                          at(straight.x, half.y, -pi / 2), at(half.x, straight.y)},
                         origin));
  }
  return pieces;
}

Box3 cube_about(const Box3& box, double half_width) {
  const Point3 half{half_width, half_width, half_width};
  return {box.centre() - half, box.centre() + half};
}

}  // namespace

Box3 extent_in_space(const Device& device, std::span<const Quantity> quantities) {
  Box3 extent;
  for (const Region& region : device.regions) extent.include(region.box());
  for (const Quantity& quantity : quantities) {
    if (quantity.is_at_point()) extent.include(place_of(quantity.point));
  }
  for (const SymmetryPlane& plane : device.planes) {
    extent.low[plane.axis] = plane.position.val();
    extent.high[plane.axis] = std::max(extent.high[plane.axis], plane.position.val());
  }
  return extent;
}

Box3 far_box(const Device& device, const Box3& extent, double accuracy) {
  if (device.boundary) {
    Box3 all = Prism{device.boundary->outline, device.boundary->extrusion}.box();
    all.include(extent);
    return cube_about(all, 2 * all.diagonal());
  }
  // The cut reflects the device's dipole field, which falls with the cube of the distance.
  return cube_about(extent, std::cbrt(1 / (cut_off_fraction * accuracy)) * extent.diagonal());
}

std::vector<Solid> solids_of(const Device& device, const Box3& far) {
  MovingPoint3 low = widen<Dual>(far.low);
  for (const SymmetryPlane& plane : device.planes) low[plane.axis] = plane.position;
  std::vector<Solid> solids{{Prism::cuboid(low, widen<Dual>(far.high)), Solid::Role::wall}};
  if (device.boundary)
    solids.push_back({{device.boundary->outline, device.boundary->extrusion}, Solid::Role::wall});
  for (int index = 0; index < device.air(); ++index) {
    const Region& region = device.regions[index];
    solids.push_back({{region.outline, region.extrusion},
                      region.winding ? Solid::Role::bore : Solid::Role::matter,
                      index});
    for (const RegionPiece& sheet : region.extra_pieces)
      solids.push_back({sheet.prism, Solid::Role::matter, index});
    if (!region.winding) continue;
    const Winding& winding = *region.winding;
    for (Outline& piece : winding.radius ? rounded_pieces(winding, *winding.radius, region.origin)
                                         : mitred_pieces(winding, region.origin))
      solids.push_back({{std::move(piece), region.extrusion}, Solid::Role::matter, index});
  }
  return solids;
}

bool are_plain(std::span<const Solid> solids) {
  return std::ranges::all_of(solids,
                             [](const Solid& solid) { return solid.prism.extrusion.is_plain(); });
}

std::vector<Dual> solved_volumes(const Device& device, int uncovered) {
  const Box3 extent = extent_in_space(device, {});
  const std::vector<Solid> solids = solids_of(device, cube_about(extent, extent.diagonal()));
  if (!are_plain(solids)) return backend().general_volumes(device, uncovered);
  std::vector<PrismLayer> layers;
  for (const Solid& solid : solids) {
    if (solid.role == Solid::Role::matter) layers.push_back({&solid.prism, solid.region});
  }
  std::stable_partition(layers.begin(), layers.end(),
                        [&](const PrismLayer& layer) { return layer.part != uncovered; });
  for (const Solid& solid : solids) {
    if (solid.role == Solid::Role::wall) layers.push_back({&solid.prism, Layer::nothing, true});
  }
  std::vector<Dual> volumes = visible_volumes(layers, device.air());
  for (Dual& volume : volumes) volume *= std::pow(device.unit, 3);
  return volumes;
}

}  // namespace fluxmap::fem::solid
