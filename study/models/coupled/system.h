#pragma once

#include "study/models/coupled/discipline.h"

namespace fluxmap::study {

/// A coupled model's table, compiled into its program.
struct CoupledSystem {
  struct State {
    DisciplineInput feed;
    Slot slot, start;
    /// Nothing if it has only a residual.
    std::optional<Slot> equals{};
    Slot residual = 0;
    /// The disciplines that its equation needs.
    std::vector<int> sources{};
  };

  /// Defines the states and the call `result` in the scope.
  explicit CoupledSystem(const SimulatorContext& setting);
  CoupledSystem(const CoupledSystem&) = delete;
  CoupledSystem& operator=(const CoupledSystem&) = delete;
  ~CoupledSystem() = default;

  static std::vector<Key> keys();
  /// The states, and then each discipline's results. Error estimates are in this order.
  [[nodiscard]] Slots simulated_slots() const;

  const Tape* tape;
  std::vector<State> states;
  std::vector<Discipline> disciplines;
  bool uses_newton = false;
  double tolerance = 1e-11;
  int max_iterations = 50;

 private:
  void define_state(const ConfigNode& entry, const SimulatorContext& setting);
  void build_disciplines(const SimulatorContext& setting);
  Slot compile_result(const Expression& call, const Origin& origin);
  void compile_equation(State& state, Scope& scope);
  void choose_solver(const SimulatorContext& setting);
};

}  // namespace fluxmap::study
