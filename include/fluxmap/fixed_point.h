#pragma once

#include <span>
#include <vector>

#include "fluxmap/model.h"

namespace fluxmap {

/// One step of a model's own iteration. Derivatives are by the design, and then by the state.
struct Advance {
  struct Slope {
    int row = 0;
    int column = 0;
    double value = 0;
  };

  std::vector<double> state{};
  /// Of that state; those that are left out are zero.
  std::vector<Slope> slopes{};
  /// At the state before the step, each with its gradient.
  std::vector<Output> outputs{};
};

/// A `Model` that also derives from this can be optimised by `one-shot`. Its solution is the state
/// that a step leaves as it is.
class FixedPoint {
 public:
  virtual ~FixedPoint() = default;

  [[nodiscard]] virtual std::vector<double> first_state(std::span<const double> design) const = 0;
  /// It may throw a SimulationError.
  virtual Advance advance(std::span<const double> design, std::span<const double> state) = 0;
};

}  // namespace fluxmap
