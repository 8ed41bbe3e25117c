#include "fem/geometry/mirror.h"

namespace fluxmap::fem {
namespace {

constexpr double touching_distance = 1e-6;  // of a region's size

bool body_reaches_across(const Device& device, const Quantity& force, const SymmetryPlane& plane) {
  return std::ranges::any_of(force.regions,
                             [&](int part) { return reaches_across(device.regions[part], plane); });
}

}  // namespace

bool reaches_across(const Region& region, const SymmetryPlane& plane) {
  const Box3 box = region.box();
  return box.low[plane.axis] < plane.position.val() - touching_distance * box.diagonal();
}

double copies_of_body(const Device& device, const Quantity& force,
                      const std::function<bool(int plane)>& lies_against) {
  double copies = 1;
  for (int index = 0; index < std::ssize(device.planes); ++index) {
    const SymmetryPlane& plane = device.planes[index];
    const bool is_force = force.kind == Quantity::Kind::force;
    const bool is_whole = is_force && body_reaches_across(device, force, plane);
    if (is_force && plane.axis == force.axis) {
      copies *= is_whole ? 0 : 1;
    } else if (is_whole || lies_against(index)) {
      copies *= 2;
    }
  }
  return copies;
}

std::optional<ClosedGap> closed_gap_of(const Device& device, const Quantity& force) {
  const auto plane = std::ranges::find(device.planes, force.axis, &SymmetryPlane::axis);
  if (force.kind != Quantity::Kind::force || plane == device.planes.end() ||
      body_reaches_across(device, force, *plane))
    return std::nullopt;
  for (const int part : force.regions) {
    const Box3 box = device.regions[part].box();
    if (box.low[plane->axis] < plane->position.val() + touching_distance * box.diagonal()) {
      return ClosedGap{plane->axis, plane->position.val() * device.unit,
                       1e-10 * box.diagonal() * device.unit, plane->flux};
    }
  }
  return std::nullopt;
}

}  // namespace fluxmap::fem
