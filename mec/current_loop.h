#pragma once

#include <array>
#include <span>
#include <vector>

#include "core/geometry/outline.h"

namespace fluxmap::mec {

/// A circle of current about the axis. `place` is its radius and height in metres.
struct CurrentLoop {
  MovingPoint place;
  Dual current;  // A, positive along +phi
};

/// The flux density of loops at a point (r, z) that lies on none, by Biot and Savart's law.
MovingPoint flux_density_of(std::span<const CurrentLoop> loops, const MovingPoint& point);

/// A winding's four-cornered section, cut into `cells` by `cells`, with a loop at each centroid.
std::vector<CurrentLoop> loops_of_coil(const std::array<MovingPoint, 4>& corners,
                                       const Dual& current_density, int cells);

/// The surface current of a ring or disc magnetised along z, as `count` loops on each wall.
std::vector<CurrentLoop> loops_of_magnet(const MovingPoint& low, const MovingPoint& high,
                                         const Dual& remanence, int count);

}  // namespace fluxmap::mec
