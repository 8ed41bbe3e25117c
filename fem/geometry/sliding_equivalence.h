#pragma once

#include "fem/geometry/slider.h"

namespace fluxmap::fem {

/// Whether `retracted`, once its moving side has made that travel along its slideway, poses the
/// same problem as `actual`. In a periodic device, what leaves on one side comes in on the other.
/// `moves_walls` says that all boundary conditions on the moving side move with it.
bool is_equivalent(const Layout& actual, const Layout& retracted, double travel, bool moves_walls,
                   std::span<const Quantity> quantities);

}  // namespace fluxmap::fem
