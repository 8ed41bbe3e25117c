#include "fem/geometry/winding_sense.h"

namespace fluxmap::fem {
namespace {

/// Negative if the two currents oppose each other, and zero if that cannot be told.
double agreement(const Region& first, const Region& second) {
  if (first.current == 0.0 && second.current == 0.0 && first.drive == second.drive)
    return first.incipient_current * second.incipient_current;
  return first.current.val() * second.current.val() *
         std::cos(first.induction.phase.val() - second.induction.phase.val());
}

}  // namespace

Dual signed_turns(const Device& device, const Quantity& linkage, int part) {
  const Region& first = device.regions[linkage.regions.front()];
  const Region& region = device.regions[part];
  const bool returns = region.turns > 0.0 && first.turns.val() * agreement(first, region) < 0;
  return returns ? Dual(-region.turns) : region.turns;
}

bool has_known_sense(const Device& device, const Quantity& linkage) {
  const Region& first = device.regions[linkage.regions.front()];
  const auto any = [&](auto test) {
    return std::ranges::any_of(linkage.regions,
                               [&](int part) { return test(device.regions[part]); });
  };
  // Only in the plane does a coil have two sides. Elsewhere, search coils are simply in series.
  const bool may_have_sides = device.symmetry == Symmetry::planar || any([](const Region& region) {
                                return !region.drive.empty() || region.current != 0.0;
                              });
  return !may_have_sides || any([](const Region& region) { return region.turns < 0.0; }) ||
         !any([&](const Region& region) {
           return &region != &first && agreement(first, region) == 0;
         });
}

}  // namespace fluxmap::fem
