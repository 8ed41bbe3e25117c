#pragma once

#include "optimizers/descent/search_curve.h"

namespace fluxmap::optimizers {

/// A point of the curve that meets the strong Wolfe conditions, where the directional derivative
/// has fallen to `tolerance` of the first; or else the curve's end. Nothing if the curve does not
/// descend.
std::optional<ManifoldPoint> wolfe_line_search(RiemannianObjective& objective,
                                               const ManifoldPoint& start, const SearchCurve& curve,
                                               double first_time, double tolerance);

}  // namespace fluxmap::optimizers
