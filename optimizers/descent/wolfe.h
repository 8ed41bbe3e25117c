#pragma once

#include "optimizers/descent/search_curve.h"

namespace fluxmap::optimizers {

/// A spot at which the cost has fallen enough, and its slope along the track to `tolerance` of the
/// first (the strong Wolfe conditions); or the track's end. Nothing if the track does not lead
/// down.
std::optional<Spot> search_along(Terrain& terrain, const Spot& start, const Track& track,
                                 double first_time, double tolerance);

}  // namespace fluxmap::optimizers
