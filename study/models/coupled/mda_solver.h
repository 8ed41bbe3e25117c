#pragma once

#include "optimizers/numerics/sample.h"
#include "study/models/coupled/system.h"

namespace fluxmap::study {

/// The solving of a coupled system at one design. It starts from the first guess each time, so that
/// its answer does not depend on the designs before.
class MdaSolver {
 public:
  /// `values` holds the stages before `simulated`. Everything here may throw a SimulationError.
  MdaSolver(const CoupledSystem& system, const Values& values, Simulation& simulation);

  /// Fills the states and the results, with total derivatives and error estimates.
  void solve(Values& values);
  /// The same with second derivatives, where all disciplines are formulas.
  void solve_second_order(std::vector<HyperDual>& values);
  /// One Jacobi step, as in `Simulator::advance`.
  Advance advance(Values& values, std::span<const double> state);

 private:
  using Vector = optimizers::Vector;

  Vector converge();
  Vector sweep(const Vector& states);
  optimizers::ValueAndJacobian residuals(const Vector& states, bool with_jacobian);
  /// Solves a discipline unless its inputs are as before, and fills its results.
  void refresh(int discipline, Values& values);
  void refresh_all(Values& values);
  /// With a `width`, each state is seeded as an independent variable, at its place after `first`.
  void put_states(const Vector& states, int first, int width, Values& values) const;
  [[nodiscard]] optimizers::ValueAndJacobian residuals_in(const Values& values, int width) const;
  void solve_tangents(const Vector& states, Values& values);
  void leave_pictures(const Values& values);

  const CoupledSystem* system_;
  Simulation* simulation_;
  /// Without derivatives.
  Values plain_;
  std::vector<std::optional<Discipline::Answer>> answers_;
  bool has_errors_ = false;
  bool wants_derivatives_;
  /// How far inputs may have moved for an answer to hold.
  double slack_ = 0;
};

}  // namespace fluxmap::study
