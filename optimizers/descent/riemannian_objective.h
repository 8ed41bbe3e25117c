#pragma once

#include "optimizers/driver/run.h"

namespace fluxmap::optimizers {

/// The fine model's cost and its derivatives at one point of a RiemannianObjective.
struct ManifoldPoint {
  Vector place;
  double cost;
  Vector gradient;
  /// A row for each state of a coupled model.
  Matrix state_jacobian;
  /// The scale against which the gradient is tested at an optimum.
  double gradient_scale;
};

/// The fine model as a smooth cost on a cube, and the surface that its states form above that
/// (Bakker and Parks, 2016, section 2).
class RiemannianObjective {
 public:
  explicit RiemannianObjective(OptimizationRun& run);

  /// Of the cube.
  [[nodiscard]] double side() const { return side_; }
  /// Nothing where the model fails.
  std::optional<ManifoldPoint> at(const Vector& place);
  /// The identity, or the metric that the surface induces.
  [[nodiscard]] Matrix metric(const ManifoldPoint& iterate) const;
  /// The covariant one, if the metric is the induced one.
  Matrix hessian(const ManifoldPoint& iterate);
  /// Of a geodesic of the surface.
  Vector acceleration(const ManifoldPoint& iterate, const Vector& velocity);

 private:
  /// Second derivatives: of the cost, and then of each state.
  using Hessians = std::vector<Matrix>;

  Hessians bends(const ManifoldPoint& iterate);
  Hessians exact_hessians(const ManifoldPoint& iterate);
  Hessians differenced_hessians(const ManifoldPoint& iterate);

  OptimizationRun* run_;
  /// Its differences are central: the bias of one-sided ones is as large as the tolerance.
  VectorFunction respond_;
  double side_;
};

}  // namespace fluxmap::optimizers
