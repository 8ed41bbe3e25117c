#pragma once

#include <string>

#include "core/plot/svg.h"
#include "fem/device.h"

namespace fluxmap::fem {

/// Two of the device's coordinates, to scale and in its unit. `normal` is the one that is left out.
Canvas::Axes axes_of(const Device& device, int normal);

/// Writes in the names of the regions within `view`, and an arrow on each magnet.
void annotate_regions(const Device& device, int normal, const Box& view, Canvas& canvas);

/// The regions as drawn, to scale and with their names, as SVG. A 3-D device is seen along
/// `normal`, through its regions.
std::string draw_device(const Device& device, int normal = 2);

}  // namespace fluxmap::fem
