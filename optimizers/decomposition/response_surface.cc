#include "optimizers/decomposition/response_surface.h"

namespace fluxmap::optimizers {

std::optional<Block> fit_response_surface(
    const std::function<std::optional<Vector>(const Vector&)>& function, Vector anchor,
    const SearchBox& box) {
  const Axes& axes = box.axes;
  const auto size = std::ssize(axes);
  const Vector half = (box.upper - box.lower)(axes) / 2;
  anchor(axes) = box.lower(axes) + half;
  const std::optional<Vector> middle = function(anchor);
  bool has_failed = !middle;
  if (has_failed) return std::nullopt;
  // `place` runs from -1 to 1 across the box.
  const auto rise_to = [&](const Vector& place) -> Vector {
    Vector point = anchor;
    point(axes) += place.cwiseProduct(half);
    const std::optional<Vector> values = has_failed ? std::nullopt : function(point);
    has_failed = !values;
    return values.value_or(*middle) - *middle;
  };
  Matrix slopes(middle->size(), size);
  Matrix rises(middle->size(), size);
  std::vector<Matrix> hessians(middle->size(), Matrix(size, size));
  for (int first = 0; first < size; ++first) {
    rises.col(first) = rise_to(Vector::Unit(size, first));
    slopes.col(first) = (rises.col(first) - rise_to(-Vector::Unit(size, first))) / 2;
    for (int second = 0; second <= first; ++second) {
      const Vector curvatures =
          second == first ? Vector(2 * (rises.col(first) - slopes.col(first)))
                          : Vector(rise_to(Vector::Unit(size, first) + Vector::Unit(size, second)) -
                                   rises.col(first) - rises.col(second));
      for (int row = 0; row < curvatures.size(); ++row)
        hessians[row](first, second) = hessians[row](second, first) = curvatures[row];
    }
  }
  if (has_failed) return std::nullopt;
  return Block{
      {}, [=, values = *middle](const Vector& point) {
        const Vector place = (point - anchor)(axes).cwiseQuotient(half);
        ValueAndJacobian rows{values + slopes * place, Matrix::Zero(values.size(), point.size())};
        for (int row = 0; row < values.size(); ++row) {
          const Vector change = hessians[row] * place;
          rows.values[row] += change.dot(place) / 2;
          rows.jacobian(row, axes) =
              (slopes.row(row) + change.transpose()).cwiseQuotient(half.transpose());
        }
        return std::optional(rows);
      }};
}

}  // namespace fluxmap::optimizers
