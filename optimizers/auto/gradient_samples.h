#pragma once

#include <vector>

#include "optimizers/auto/planner.h"

namespace fluxmap::optimizers {

/// Differences of the fine model along random directions. How far they are from the surrogate's
/// estimates the error of its gradient in all directions, which can spare a whole Jacobian.
class GradientSamples {
 public:
  enum class CheckResult { confirmed, sampled, needs_jacobian };

  GradientSamples(OptimizationRun& run, Surrogate& surrogate)
      : run_(&run), surrogate_(&surrogate) {}

  /// Takes one more, unless those at this centre settle whether its stationarity can be trusted.
  CheckResult test(const Plan& plan);
  [[nodiscard]] int count() const { return count_; }

 private:
  [[nodiscard]] bool have_steps_spanned(const Plan& plan, double margin) const;
  bool take(const SolvedPoint& centre, const Vector& direction);

  OptimizationRun* run_;
  Surrogate* surrogate_;
  Vector centre_;
  /// Of each sample at the centre, by output: the derivative found less the one expected.
  std::vector<Vector> prediction_errors_;
  int count_ = 0;
};

}  // namespace fluxmap::optimizers
