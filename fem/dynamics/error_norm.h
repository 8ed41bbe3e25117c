#pragma once

#include <span>
#include <vector>

#include "fem/dynamics/actuator.h"

namespace fluxmap::fem {

/// The norm of a time step's local error. Each unknown is held relative to its largest change since
/// rest, and the magnetic state as a whole is.
class ErrorNorm {
 public:
  /// By unknown after the magnetic state, and last for that state.
  using Scales = std::vector<double>;

  /// `scales` are those of an earlier simulation, or empty.
  ErrorNorm(const ActuatorLayout& layout, std::vector<double> state_weights,
            std::vector<double> rest, double tolerance, Scales scales);

  /// Raises the scales to `fraction` of the changes that `y` has.
  void include(std::span<const double> y, double fraction = 1);

  [[nodiscard]] const std::vector<double>& weights() const { return weights_; }
  [[nodiscard]] const Scales& scales() const { return scales_; }
  /// The local error that an unknown may have. It is infinite if that has never changed.
  [[nodiscard]] double allowance(int unknown) const { return 1 / weights_[unknown]; }

 private:
  ActuatorLayout layout_;
  std::vector<double> state_weights_, rest_, weights_;
  double tolerance_;
  Scales scales_;
};

}  // namespace fluxmap::fem
