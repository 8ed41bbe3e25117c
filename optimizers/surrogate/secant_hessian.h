#pragma once

#include "optimizers/numerics/sample.h"

namespace fluxmap::optimizers {

/// A quasi-Newton matrix, kept as a diagonal plus terms of rank one.
class SecantHessian {
 public:
  enum class Update { bfgs, rank_one, diagonal };

  SecantHessian(Update update, Eigen::Index size, double first_curvature);

  [[nodiscard]] Vector times(const Vector& step) const;
  [[nodiscard]] Matrix dense() const;

  /// Makes the product with `step` equal to `change`, to within the `error` of that.
  void update(const Vector& step, const Vector& change, double error);
  void scale(double factor);
  void add(double weight, const Vector& vector);

 private:
  Update update_;
  Vector diagonal_;
  Matrix vectors_;
  Vector weights_;
  Eigen::Index rank_ = 0;
};

}  // namespace fluxmap::optimizers
