#pragma once

#include "optimizers/decomposition/block.h"

namespace fluxmap::optimizers {

/// The quadratic through a function's values on a stencil in `box`: its middle, two points along
/// each axis, and one for each pair of axes. Off those axes the points are as `anchor`. Nothing if
/// the function fails at one.
std::optional<Block> fit_response_surface(
    const std::function<std::optional<Vector>(const Vector&)>& function, Vector anchor,
    const SearchBox& box);

}  // namespace fluxmap::optimizers
