#pragma once

#include <functional>
#include <vector>

#include "core/geometry/curve.h"

namespace fluxmap {

/// A line, or an arc that turns anticlockwise by `sweep` radians.
struct Arc {
  Point from, to;
  double sweep;
};

/// Gives the points of a curve at so many equal steps of its parameter, both ends included.
using CurveSampler = std::function<std::vector<Point>(int steps)>;

/// Arcs through three points of the curve each, halved until they pass within `tolerance` of its
/// length. Raises `error` to what that may cost a field, relatively.
std::vector<Arc> fit_arcs(const CurveSampler& sample, double tolerance, double& error);

}  // namespace fluxmap
