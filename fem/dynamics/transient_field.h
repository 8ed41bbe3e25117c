#pragma once

#include <filesystem>

#include "fem/dynamics/magnetic_system.h"
#include "fem/dynamics/travel.h"

namespace fluxmap::fem {

/// The field equations on a mesh. What it tells is of the last simulation.
class TransientField : public MagneticSystem {
 public:
  /// The estimated relative error of the field's energy, as a mean over time.
  [[nodiscard]] virtual double energy_error() const = 0;
  /// The errors before about this time are to count for nothing. A skin is infinitely thin at
  /// first.
  virtual void resolve_from(double time) = 0;
  /// Refines the mesh so that its errors fall by about `gain`.
  virtual void refine(double gain) = 0;
  /// Adds the warnings and the statistics.
  virtual void add_remarks(Solution& solution) const = 0;
  /// Writes the frames of a series, and returns their times.
  [[nodiscard]] virtual std::vector<double> write_frames() const = 0;
};

/// Throws an InputError for what the field equations cannot do. It solves nothing.
void check_transient_field(const TransientProblem& problem, const Travel& travel);

/// Simulates on finer and finer meshes and time steps, until the measures meet the task's rule.
TransientSolution solve_transient_field(const TransientProblem& problem, const TransientTask& task);

}  // namespace fluxmap::fem
