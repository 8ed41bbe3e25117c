#include "fem/input_checks.h"

#include <fmt/format.h>

#include <algorithm>

namespace fluxmap::fem {

void check_some_region_is_solved(const Device& device, std::span<const Dual> sizes) {
  if (std::ranges::any_of(sizes, [](const Dual& size) { return size > 0.0; })) return;
  throw InputError(device.regions.front().origin,
                   "no region lies inside the boundary and on the positive side of the "
                   "symmetry planes. Draw the device there");
}

void check_regions_are_solved(const Device& device, const Quantity& quantity,
                              std::span<const Dual> sizes) {
  if ((quantity.kind == Quantity::Kind::energy || quantity.kind == Quantity::Kind::coenergy) &&
      quantity.regions.empty() && norm(place_of(device.applied_field)) > 0) {
    throw InputError(quantity.origin,
                     "an `applied_field` fills all space, so this is infinite. Name the regions");
  }
  const auto is_visible = [&](int part) { return sizes[part] > 0.0; };
  if (quantity.regions.empty() || std::ranges::any_of(quantity.regions, is_visible)) return;
  throw InputError(quantity.origin,
                   fmt::format("nothing is left of '{}': later regions cover it, or it lies "
                               "outside the solved space. Move it, or list it later",
                               device.regions[quantity.regions.front()].name));
}

void refuse_body_on_matter(const Quantity& force, const Region& moving, const Region& resting) {
  throw InputError(
      force.origin,
      fmt::format("'{}' touches '{}' at a periodic boundary, where the force at contact is not "
                  "known. Name both, or let the boundary run elsewhere",
                  moving.name, resting.name));
}

void refuse_body_on_boundary(const Quantity& force) {
  throw InputError(force.origin,
                   "the body touches the boundary, and the force on magnetic matter needs air "
                   "all round it. Move the boundary out");
}

void refuse_torque_of_cut_body(const Quantity& torque) {
  throw InputError(torque.origin,
                   "a symmetry plane cuts this body. For its torque, solve it whole");
}

}  // namespace fluxmap::fem
