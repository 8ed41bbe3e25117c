#pragma once

#include "optimizers/descent/riemannian_objective.h"

namespace fluxmap::optimizers {

/// What the classical gradient methods share: the loop, the bounds, and the length of a step.
class Descent {
 public:
  /// One iteration. It gives nothing if it finds no way down.
  using Move = std::function<std::optional<ManifoldPoint>(const ManifoldPoint&)>;
  /// Whether a direction is already the step that its method would take.
  enum class Length { unknown, proposed };

  /// Throws an InputError if the problem does not suit.
  explicit Descent(OptimizationRun& run);

  Termination run(const Move& move);

  RiemannianObjective& objective() { return objective_; }
  /// Minus the gradient, by the inverse of `matrix`, and within the bounds.
  [[nodiscard]] Vector direction(const ManifoldPoint& here, const Matrix& matrix) const;
  std::optional<ManifoldPoint> step(const ManifoldPoint& here, const Vector& direction,
                                    Length length);

 private:
  std::optional<ManifoldPoint> calculated_step(const ManifoldPoint& here, const Vector& direction,
                                               Length length);

  OptimizationRun* run_;
  DescentOptions options_;
  RiemannianObjective objective_;
  /// How much the cost fell in the iteration before.
  double last_fall_ = 0;
};

}  // namespace fluxmap::optimizers
