#pragma once

#include "optimizers/driver/run.h"

namespace fluxmap::optimizers {

/// The fine model's cost at one place of a Terrain.
struct Spot {
  Vector place;
  double cost;
  Vector slope;
  /// A row for each state of a coupled model.
  Matrix state_slopes;
  /// What the slope is small against at an optimum.
  double slope_scale;
};

/// The fine model as a smooth cost on a cube, and the surface that its states form above that
/// (Bakker and Parks, 2016, section 2).
class Terrain {
 public:
  explicit Terrain(Search& search);

  /// Of the cube.
  [[nodiscard]] double side() const { return side_; }
  /// Nothing where the model fails.
  std::optional<Spot> at(const Vector& place);
  /// The identity, or the metric that the surface induces.
  [[nodiscard]] Matrix metric(const Spot& spot) const;
  /// The covariant one, if the metric is the induced one.
  Matrix hessian(const Spot& spot);
  /// Of a geodesic of the surface.
  Vector acceleration(const Spot& spot, const Vector& velocity);

 private:
  /// Second derivatives: of the cost, and then of each state.
  using Bends = std::vector<Matrix>;

  Bends bends(const Spot& spot);
  Bends exact_bends(const Spot& spot);
  Bends differenced_bends(const Spot& spot);

  Search* search_;
  /// Its differences are central: the bias of one-sided ones is as large as the tolerance.
  Function respond_;
  double side_;
};

}  // namespace fluxmap::optimizers
