#pragma once

#include "optimizers/descent/riemannian_objective.h"

namespace fluxmap::optimizers {

struct CurvePoint {
  double time;
  Vector place, velocity;
};

/// A curve from an iterate, as a function of the step length. It ends at the first face of the
/// cube, and stays there for any longer step.
using SearchCurve = std::function<CurvePoint(double)>;

SearchCurve straight_track(const Vector& place, double side, const Vector& velocity);

/// It keeps to the faces along which it starts. `objective` must outlive it.
SearchCurve geodesic_track(RiemannianObjective& objective, const Vector& place,
                           const Vector& velocity);

}  // namespace fluxmap::optimizers
