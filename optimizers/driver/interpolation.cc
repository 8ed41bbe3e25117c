// Linear interpolation on Kuhn's (1960) triangulation of each cell of the grid. It is continuous,
// and needs d + 1 vertices for d variables, where a multilinear one needs 2^d.

#include "optimizers/driver/interpolation.h"

#include <algorithm>
#include <utility>

namespace fluxmap::optimizers {

std::optional<ValueAndJacobian> interpolate_between_values(const VectorFunction& listed,
                                                           const DesignSpace& space,
                                                           const Vector& point,
                                                           bool with_jacobian) {
  struct Edge {
    int axis;
    double upper, fraction;
  };
  Vector vertex = space.rounded(point);
  if (!with_jacobian && vertex == point) return listed(point, false);
  std::vector<Edge> edges;
  for (const int axis : space.discrete_axes()) {
    if (vertex[axis] > point[axis] || vertex[axis] == 1)
      vertex[axis] = space.next(axis, vertex[axis], false);
    const double upper = space.next(axis, vertex[axis], true);
    edges.push_back({axis, upper, (point[axis] - vertex[axis]) / (upper - vertex[axis])});
  }
  std::ranges::stable_sort(edges, std::greater(), &Edge::fraction);

  std::optional<ValueAndJacobian> last = listed(vertex, with_jacobian);
  if (!last) return std::nullopt;
  ValueAndJacobian sum{last->values, with_jacobian ? last->jacobian : Matrix()};
  Matrix along_edges = Matrix::Zero(sum.values.size(), point.size());
  for (const auto& [axis, upper, fraction] : edges) {
    const double width = upper - std::exchange(vertex[axis], upper);
    const std::optional<ValueAndJacobian> next = listed(vertex, with_jacobian);
    if (!next) return std::nullopt;
    sum.values += fraction * (next->values - last->values);
    if (with_jacobian) sum.jacobian += fraction * (next->jacobian - last->jacobian);
    along_edges.col(axis) = (next->values - last->values) / width;
    last = next;
  }
  const std::vector<int>& axes = space.discrete_axes();
  if (with_jacobian) sum.jacobian(Eigen::all, axes) = along_edges(Eigen::all, axes);
  return sum;
}

}  // namespace fluxmap::optimizers
