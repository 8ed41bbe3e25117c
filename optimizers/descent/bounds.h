#pragma once

#include "optimizers/numerics/sample.h"

/// Directions at a place of the cube from 0 to `side`.
namespace fluxmap::optimizers {

/// Without those parts that would leave the cube at once.
Vector cut_at_bounds(const Vector& place, double side, Vector direction);

/// The least of `gradient` d + d `matrix` d / 2 on the faces that hold the place back. Unlike a
/// cut, this leads downhill for any positive definite matrix.
Vector project_in_metric(const Vector& place, double side, const Vector& gradient,
                         const Matrix& matrix);

/// The multiple of `direction` that reaches a face.
double max_feasible_step(const Vector& place, double side, const Vector& direction);

/// Moves on to a face what is within rounding of it, or beyond.
Vector snap_to_bounds(Vector place, double side);

/// A symmetric matrix, plus as much of `metric` as it takes.
Matrix make_positive_definite(const Matrix& matrix, const Matrix& metric);

}  // namespace fluxmap::optimizers
