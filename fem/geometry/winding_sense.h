#pragma once

#include "fem/device.h"

/// Which regions of a flux linkage are return sides.
namespace fluxmap::fem {

/// The turns of one of its regions, negative for a return side. The first region sets the sense,
/// and one whose current opposes that counts as a return side.
Dual signed_turns(const Device& device, const Quantity& linkage, int part);

/// False if zero currents leave open whether one of the regions is a return side.
bool has_known_sense(const Device& device, const Quantity& linkage);

}  // namespace fluxmap::fem
