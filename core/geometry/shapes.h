#pragma once

#include <vector>

#include "core/geometry/outline.h"

/// Outlines that are built of more than their corners. Each function throws an InputError at
/// `origin` if the shape has degenerated.
namespace fluxmap {

/// Between two radii about the origin, anticlockwise between two angles in degrees. A whole ring
/// comes in two halves.
std::vector<Outline> sector(const Dual& inner, const Dual& outer, const Dual& from, const Dual& to,
                            const Origin& origin);

struct FittedOutline {
  Outline outline;
  /// The relative error that the fit may cause in a field.
  double error;
};

/// Of `arcs` arcs, a multiple of 4, each through three points of the ellipse.
FittedOutline ellipse(const MovingPoint& centre, const MovingPoint& half_axes, int arcs,
                      const Origin& origin);

/// With an arc of this radius in each corner, tangent to both edges.
Outline with_round_corners(const Outline& outline, const Dual& radius, const Origin& origin);

/// The angle by which the arc through three points turns.
template <class Scalar>
Scalar sweep_through(const Vector2<Scalar>& from, const Vector2<Scalar>& middle,
                     const Vector2<Scalar>& to) {
  using std::atan2;
  return 2 * atan2(cross(middle - from, to - middle), dot(middle - from, to - middle));
}

/// An arc strays to both sides of a curve alike, so only the first moment of that acts on a field.
/// For n arcs that stray by d from a curve of radius r, the error is of the order (d/r) (2 pi/n).
inline double error_of_fit(double deviation, double length, int arcs) {
  return 2 * pi * deviation / length * std::min(1.0, 2 * pi / arcs);
}

}  // namespace fluxmap
