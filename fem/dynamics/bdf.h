#pragma once

#include <exception>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "fluxmap/errors.h"

namespace fluxmap::fem {

/// The equations of a time step have not been solved. A shorter step may do.
class StepFailure : public SimulationError {
 public:
  using SimulationError::SimulationError;
};

/// Backward differentiation formulas of the orders 1 to 5, by SUNDIALS's IDA (Hindmarsh et al.,
/// 2005). IDA chooses the steps and the orders, and the caller solves each step's equations.
class Bdf {
 public:
  /// Turns the predicted `y` into the solution at `time`, where dy/dt = rate y + history.
  using Corrector = std::function<void(double time, double rate, std::span<const double> history,
                                       std::span<double> y)>;

  /// A step is accepted if the sum of (weight * local error)^2 is at most 1. `weights` may change
  /// between steps, and must outlive this.
  Bdf(const std::vector<double>& weights, Corrector corrector, double max_step);
  Bdf(const Bdf&) = delete;
  Bdf& operator=(const Bdf&) = delete;
  ~Bdf();

  /// Forgets the past, as after a discontinuity.
  void restart(double time, std::vector<double> y, std::vector<double> slope, double first_step);
  /// Takes one step that ends at `limit` or before, and returns where it ends. Throws a
  /// SimulationError if no step succeeds.
  double step(double limit);

  /// The last step's polynomial, or its slope, within that step or beyond it.
  [[nodiscard]] std::vector<double> at(double time, int derivative = 0) const;
  /// Of the step that it would try next.
  [[nodiscard]] double next_step() const;
  [[nodiscard]] double rate_for(double step) const;

 private:
  struct Library;

  int correct(std::span<double> correction) noexcept;

  const std::vector<double>* weights_;
  Corrector corrector_;
  std::unique_ptr<Library> library_;
  std::exception_ptr failure_;
  /// Until the first step after a restart.
  bool is_fresh_ = true;
  double start_ = 0, first_step_ = 0;
  std::vector<double> start_y_, start_slope_;
};

}  // namespace fluxmap::fem
