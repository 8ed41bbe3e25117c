#include "optimizers/descent/bounds.h"

#include <vector>

#include "optimizers/numerics/decompositions.h"

namespace fluxmap::optimizers {
namespace {

bool leaves(double coordinate, double side, double change) {
  return (coordinate <= 0 && change < 0) || (coordinate >= side && change > 0);
}

}  // namespace

Vector cut_at_bounds(const Vector& place, double side, Vector direction) {
  for (int axis = 0; axis < place.size(); ++axis) {
    if (leaves(place[axis], side, direction[axis])) direction[axis] = 0;
  }
  return direction;
}

Vector project_in_metric(const Vector& place, double side, const Vector& gradient,
                         const Matrix& matrix) {
  std::vector<int> free(place.size());
  for (int axis = 0; axis < place.size(); ++axis) free[axis] = axis;
  Vector direction = -gradient;
  const auto is_held = [&](int axis) { return leaves(place[axis], side, direction[axis]); };
  std::erase_if(free, is_held);
  do {
    direction.setZero();
    direction(free) = -solve_square(matrix(free, free), gradient(free));
  } while (std::erase_if(free, is_held) > 0);
  return direction;
}

double max_feasible_step(const Vector& place, double side, const Vector& direction) {
  double room = HUGE_VAL;
  for (int axis = 0; axis < place.size(); ++axis) {
    if (direction[axis] != 0)
      room = std::min(room, ((direction[axis] > 0 ? side : 0) - place[axis]) / direction[axis]);
  }
  return room;
}

Vector snap_to_bounds(Vector place, double side) {
  const double rounding = 1e-13 * side;
  for (double& coordinate : place) {
    if (coordinate < rounding) coordinate = 0;
    if (coordinate > side - rounding) coordinate = side;
  }
  return place;
}

Matrix make_positive_definite(const Matrix& matrix, const Matrix& metric) {
  if (is_positive_definite(matrix)) return matrix;
  double shift = std::max(1e-6 * matrix.norm() / metric.norm(), 1e-100);
  while (shift < HUGE_VAL && !is_positive_definite(matrix + shift * metric)) shift *= 2;
  // Twice what it takes, so that the result is not all but singular.
  return matrix + 2 * shift * metric;
}

}  // namespace fluxmap::optimizers
