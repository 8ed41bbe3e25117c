#pragma once

#include <span>
#include <vector>

namespace fluxmap::fem {

/// by_current i + by_linkage lambda = value
struct CoilCondition {
  double by_current = 1, by_linkage = 0, value = 0;
};

/// The equations of one step of an implicit method, in which dy/dt = rate y + history.
struct ImplicitStep {
  double time = 0;
  double rate = 0;  // 1/s
  /// By entry of the system's state.
  std::span<const double> history{};
  double position = 0;
  std::vector<CoilCondition> coils{};
  /// Relative, for the nonlinear solver. From 1 on, one step of Newton's method will do.
  double tolerance = 0;
};

/// What the circuit and the mechanics see of the field.
struct Terminals {
  std::vector<double> currents{}, linkages{};
  /// d lambda / d i within the step, row by row.
  std::vector<double> inductance{};
  double force = 0;
};

/// Newton's step for the currents: what makes the linearised terminals meet the conditions.
std::vector<double> current_changes(std::span<const CoilCondition> conditions,
                                    const Terminals& terminals);

/// The magnetic part of an actuator: the field equations, or tables of their solutions. Its state
/// is what it needs of the past besides the coils' flux linkages.
class MagneticSystem {
 public:
  virtual ~MagneticSystem() = default;

  /// By entry of the state: its weight in the norm of the local error.
  [[nodiscard]] virtual std::vector<double> state_weights() const { return {}; }
  /// What is in series with the derivative of a coil's linkage.
  [[nodiscard]] virtual double series_resistance(int coil) const = 0;

  /// The solution where the body is drawn, with no source but the magnets. It starts a simulation.
  virtual Terminals solve_at_rest(std::span<double> state) = 0;
  /// `state` comes as a first guess. Throws a StepFailure if a shorter step might succeed.
  virtual Terminals solve(const ImplicitStep& step, std::span<double> state) = 0;
  /// By quantity, at the last solution. Coil quantities and the windings' losses are left at 0.
  [[nodiscard]] virtual std::vector<double> quantities() = 0;
  /// The last solution is a part of the result.
  virtual void accept() = 0;
};

}  // namespace fluxmap::fem
