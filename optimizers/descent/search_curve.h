#pragma once

#include "optimizers/descent/riemannian_objective.h"

namespace fluxmap::optimizers {

struct Station {
  double time;
  Vector place, velocity;
};

/// A curve from a spot, by time. It ends at the first face of the cube, and gives that station for
/// any later time.
using Track = std::function<Station(double)>;

Track straight_track(const Vector& place, double side, const Vector& velocity);

/// It keeps to the faces along which it starts. `terrain` must outlive it.
Track geodesic_track(Terrain& terrain, const Vector& place, const Vector& velocity);

}  // namespace fluxmap::optimizers
