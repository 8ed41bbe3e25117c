#pragma once

#include <span>

#include "fem/device.h"

/// The InputErrors that the plane and space have in common. `sizes` are by region: the areas or the
/// volumes of what is solved.
namespace fluxmap::fem {

void check_some_region_is_solved(const Device& device, std::span<const Dual> sizes);
void check_regions_are_solved(const Device& device, const Quantity& quantity,
                              std::span<const Dual> sizes);

[[noreturn]] void refuse_body_on_matter(const Quantity& force, const Region& moving,
                                        const Region& resting);
[[noreturn]] void refuse_body_on_boundary(const Quantity& force);
[[noreturn]] void refuse_torque_of_cut_body(const Quantity& torque);

}  // namespace fluxmap::fem
