#include "optimizers/numerics/stencil.h"

#include "core/system/parallel.h"

namespace fluxmap::optimizers {
namespace {

std::optional<Vector> difference(const Function& function, const Vector& point,
                                 const Vector& values, const Vector& step, bool central) {
  Eigen::Index axis = 0;
  const double length = step.maxCoeff(&axis);
  Vector rise = Vector::Zero(values.size());
  double run = 0;
  for (const double sign : {1, -1}) {
    const Vector moved = point + sign * step;
    if (moved[axis] < 0 || moved[axis] > 1 || (run > 0 && !central)) continue;
    if (const auto near = function(moved, false)) {
      rise += sign * (near->values - values);
      run += length;
    }
  }
  return run > 0 ? std::optional<Vector>(rise / run) : std::nullopt;
}

}  // namespace

std::vector<Vector> first_choices(const Vector& point, const Stencil& stencil) {
  std::vector<Vector> points;
  for (int axis = 0; axis < point.size(); ++axis) {
    for (const double sign : {1, -1}) {
      const Vector moved = point + sign * stencil.steps[axis] * Vector::Unit(point.size(), axis);
      if (moved[axis] < 0 || moved[axis] > 1) continue;
      points.push_back(moved);
      if (!stencil.central) break;
    }
  }
  return points;
}

std::optional<Sample> with_differences(const Function& function, const Vector& point,
                                       const Vector& values, const Stencil& stencil) {
  Matrix jacobian = Matrix::Constant(values.size(), point.size(), NAN);
  for_each_index(static_cast<int>(point.size()), stencil.concurrent, [&](int column) {
    if (stencil.steps[column] == 0) {
      jacobian.col(column).setZero();
      return;
    }
    for (const double share : {1.0, 2.0, 0.5, 4.0}) {
      const Vector step = share * stencil.steps[column] * Vector::Unit(point.size(), column);
      if (const auto slopes = difference(function, point, values, step, stencil.central)) {
        jacobian.col(column) = *slopes;
        return;
      }
    }
  });
  return jacobian.allFinite() ? std::optional(Sample{values, jacobian}) : std::nullopt;
}

}  // namespace fluxmap::optimizers
