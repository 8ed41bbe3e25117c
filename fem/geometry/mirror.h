#pragma once

#include <functional>
#include <optional>

#include "fem/device.h"

/// How the body of a force stands to the symmetry planes.
namespace fluxmap::fem {

/// Whether the region is drawn on the side of the plane that is not solved, too.
bool reaches_across(const Region& region, const SymmetryPlane& plane);

/// What the force on the solved part is multiplied by. A body that lies against a plane is one with
/// its mirror image, but for a force across a plane that it does not cross.
double copies_of_body(const Device& device, const Quantity& force,
                      const std::function<bool(int plane)>& lies_against);

/// A body that just touches a plane across the force is parted from its image by a gap of no width.
/// Maxwell's stress in that gap is a part of the force.
struct ClosedGap {
  int axis;
  /// In metres.
  double position, tolerance;
  Flux flux;
};
std::optional<ClosedGap> closed_gap_of(const Device& device, const Quantity& force);

}  // namespace fluxmap::fem
