#pragma once

#include <span>
#include <vector>

#include "fem/dynamics/magnetic_system.h"
#include "fem/dynamics/travel.h"

namespace fluxmap::fem {

/// The sampled value of largest size, with its sign; 0 without a source. A prime number of samples
/// keeps them off the zeros of a periodic one.
double source_peak(const CoilDrive& drive, double duration, int samples = 997);

/// Where things stand in the vector y of an actuator's unknowns. The magnetic state comes first.
struct ActuatorLayout {
  int states, coils, quantities;

  [[nodiscard]] int linkage(int coil) const { return states + coil; }
  [[nodiscard]] int current(int coil) const { return states + coils + coil; }
  [[nodiscard]] int position() const { return states + 2 * coils; }
  [[nodiscard]] int speed() const { return position() + 1; }
  [[nodiscard]] int force() const { return position() + 2; }
  [[nodiscard]] int quantity(int index) const { return position() + 3 + index; }
  [[nodiscard]] int size() const { return quantity(quantities); }
};

/// The coupled equations of field, coils and body. All arguments must outlive it.
class Actuator {
 public:
  /// One implicit step, with dy/dt = rate y + history.
  struct Step {
    double time, rate;
    std::span<const double> history;
    /// By coil: the flux linkage that the circuit imposes, if it is in one.
    std::span<const double> imposed_linkages;
    /// Of the nonlinear solver, and in metres or radians of the position at which it solves.
    double tolerance, position_tolerance;
  };

  Actuator(const TransientProblem& problem, const Travel& travel, MagneticSystem& system);

  [[nodiscard]] const ActuatorLayout& layout() const { return layout_; }
  [[nodiscard]] std::vector<double> at_rest();
  /// Turns a prediction `y` into the solution, all but the quantities.
  Terminals solve(const Step& step, std::span<double> y);
  /// What the sources would do at their peaks, and a small displacement, within a tenth of the
  /// duration. It gives the orders of magnitude.
  [[nodiscard]] std::vector<double> probe(std::span<const double> rest);
  [[nodiscard]] std::vector<CoilCondition> conditions(const Step& step) const;

  /// From now on the body stays at this stop while it is pressed against it; -1 for none.
  void rest_at(int side) { resting_side_ = side; }
  [[nodiscard]] int resting_side() const { return resting_side_; }

 private:
  void move_body(const Step& step, std::span<double> y) const;
  Terminals solve_field(ImplicitStep step, std::span<double> y);

  const TransientProblem* problem_;
  const Travel* travel_;
  MagneticSystem* system_;
  ActuatorLayout layout_;
  int resting_side_ = -1;
};

}  // namespace fluxmap::fem
