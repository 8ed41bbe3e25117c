#pragma once

#include "fem/dynamics/error_norm.h"

namespace fluxmap::fem {

/// No step is longer than the duration divided by this.
inline constexpr int fewest_time_steps = 24;

struct TimeStepping {
  /// Of the local errors, relative.
  double tolerance;
  /// Each simulation leaves them for the next.
  ErrorNorm::Scales scales{};
  /// The sum over all simulations.
  long steps = 0;
  /// What the progress is shown as.
  std::string activity = "simulating";
};

/// One simulation from rest to the end. Throws a SimulationError if it does not get there.
Waveforms simulate(const TransientProblem& problem, const Travel& travel, MagneticSystem& system,
                   TimeStepping& stepping);

}  // namespace fluxmap::fem
