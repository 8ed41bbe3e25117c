#pragma once

#include <span>
#include <vector>

#include "core/geometry/drawing.h"
#include "core/geometry/prism.h"

namespace fluxmap {

/// As Layer, in space.
struct PrismLayer {
  const Prism* prism = nullptr;
  int part = Layer::nothing;
  bool outside = false;
};

/// The volume that stays visible of each of the first `parts` parts, with its derivatives. Space is
/// cut into slabs, and each is an Arrangement. That is exact unless curved or slanted prisms along
/// different axes overlap; then it is good to about 1e-4.
std::vector<Dual> visible_volumes(std::span<const PrismLayer> layers, int parts);

}  // namespace fluxmap
