#pragma once

#include "optimizers/descent/riemannian_objective.h"

namespace fluxmap::optimizers {

/// What the classical gradient methods share: the loop, the bounds, and the length of a step.
class Descent {
 public:
  /// One iteration. It gives nothing if it finds no way down.
  using Move = std::function<std::optional<Spot>(const Spot&)>;
  /// Whether a direction is already the step that its method would take.
  enum class Length { unknown, proposed };

  /// Throws an InputError if the problem does not suit.
  explicit Descent(Search& search);

  Verdict run(const Move& move);

  Terrain& terrain() { return terrain_; }
  /// Minus the slope, by the inverse of `matrix`, and within the bounds.
  [[nodiscard]] Vector direction(const Spot& here, const Matrix& matrix) const;
  std::optional<Spot> step(const Spot& here, const Vector& direction, Length length);

 private:
  std::optional<Spot> calculated_step(const Spot& here, const Vector& direction, Length length);

  Search* search_;
  DescentOptions options_;
  Terrain terrain_;
  /// How much the cost fell in the iteration before.
  double last_fall_ = 0;
};

}  // namespace fluxmap::optimizers
