// Finite differences along the axis e: (f(x + h e) - f(x)) / h, or centrally
// (f(x + h e) - f(x - h e)) / (2 h).

#include "optimizers/numerics/stencil.h"

#include "core/system/parallel.h"

namespace fluxmap::optimizers {
namespace {

/// The signs, forward first, with which a step along `axis` stays in the unit box.
std::vector<double> sides_in_box(const Vector& point, int axis, double step) {
  std::vector<double> signs;
  for (const double sign : {1, -1}) {
    const double moved = point[axis] + sign * step;
    if (moved >= 0 && moved <= 1) signs.push_back(sign);
  }
  return signs;
}

Vector shifted(const Vector& point, int axis, double step) {
  return point + step * Vector::Unit(point.size(), axis);
}

std::optional<Vector> difference(const VectorFunction& function, const Vector& point,
                                 const Vector& values, int axis, double step, bool central) {
  Vector rise = Vector::Zero(values.size());
  double run = 0;
  for (const double sign : sides_in_box(point, axis, step)) {
    if (run > 0 && !central) break;
    if (const auto near = function(shifted(point, axis, sign * step), false)) {
      rise += sign * (near->values - values);
      run += step;
    }
  }
  return run > 0 ? std::optional<Vector>(rise / run) : std::nullopt;
}

}  // namespace

std::vector<Vector> first_choices(const Vector& point, const Stencil& stencil) {
  std::vector<Vector> points;
  for (int axis = 0; axis < point.size(); ++axis) {
    for (const double sign : sides_in_box(point, axis, stencil.steps[axis])) {
      points.push_back(shifted(point, axis, sign * stencil.steps[axis]));
      if (!stencil.central) break;
    }
  }
  return points;
}

std::optional<ValueAndJacobian> with_differences(const VectorFunction& function,
                                                 const Vector& point, const Vector& values,
                                                 const Stencil& stencil) {
  Matrix jacobian = Matrix::Constant(values.size(), point.size(), NAN);
  for_each_index(static_cast<int>(point.size()), stencil.concurrent, [&](int column) {
    if (stencil.steps[column] == 0) {
      jacobian.col(column).setZero();
      return;
    }
    for (const double fraction : {1.0, 2.0, 0.5, 4.0}) {
      const double step = fraction * stencil.steps[column];
      if (const auto gradients =
              difference(function, point, values, column, step, stencil.central)) {
        jacobian.col(column) = *gradients;
        return;
      }
    }
  });
  return jacobian.allFinite() ? std::optional(ValueAndJacobian{values, jacobian}) : std::nullopt;
}

}  // namespace fluxmap::optimizers
