#pragma once

#include <functional>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "core/formula/tape.h"
#include "fluxmap/fixed_point.h"

/// What only some simulators can do. A simulator opts in by deriving from these classes.
namespace fluxmap::study {

/// Stored meshes with their fields, by point of the sweep.
using Meshes = std::map<int, std::string>;

/// It starts each design from a state that the last one has left, such as a mesh or a time step.
class WarmStarted {
 public:
  virtual ~WarmStarted() = default;
  /// The states of `count` points of the sweep, from the point `first`.
  [[nodiscard]] virtual Meshes meshes(int first, int count) const = 0;
  virtual void set_meshes(int first, int count, const Meshes& meshes) = 0;
};

/// It reuses work between the points of a sweep.
class SweepPlanner {
 public:
  virtual ~SweepPlanner() = default;
  /// Called before the points of one design, whose inputs `values_at` gives. Returns the length of
  /// the chains in which to solve them: in order within a chain, and the chains at the same time.
  virtual int plan_sweep(int points, const std::function<Values(int)>& values_at) = 0;
  /// Whether one mesh serves both, by a part that turns or slides in it. If so, it prepares for
  /// that.
  virtual bool foresee_sliding(const Values& /*first*/, const Values& /*second*/) { return false; }
};

/// It exposes the steps of its fixed-point iteration, for `one-shot`.
class FixedPointSimulator {
 public:
  virtual ~FixedPointSimulator() = default;
  [[nodiscard]] virtual bool has_steps() const = 0;
  [[nodiscard]] virtual std::vector<double> first_state(const Values& values) const = 0;
  /// Like `Simulator::simulate`, but at `state`, and gives the next state. Derivatives are with
  /// respect to so many `variables`, and then to the state.
  virtual Advance advance(Values& values, int variables, std::span<const double> state) = 0;
};

/// It gives exact second derivatives.
class SecondOrderSimulator {
 public:
  virtual ~SecondOrderSimulator() = default;
  [[nodiscard]] virtual bool has_second_derivatives() const = 0;
  virtual void simulate_second_order(std::vector<HyperDual>& values) = 0;
};

struct CoupledSystem;

/// It is made of disciplines.
class CoupledParts {
 public:
  virtual ~CoupledParts() = default;
  virtual CoupledSystem& system() = 0;
};

struct Simulation;

/// It can be written as a subcircuit for plain ngspice.
class SubcircuitWriter {
 public:
  virtual ~SubcircuitWriter() = default;
  [[nodiscard]] virtual std::string subcircuit(const Values& values,
                                               Simulation& simulation) const = 0;
};

}  // namespace fluxmap::study
