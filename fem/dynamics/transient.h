#pragma once

#include <array>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "fem/solver.h"

namespace fluxmap::fem {

/// A rigid body with one degree of freedom. Its position is in metres, or in radians if it turns,
/// and is 0 where it is drawn.
struct Motion {
  std::vector<int> regions;
  Origin origin, stops_origin;
  /// It slides along this axis, or turns about it.
  int axis = 1;
  bool is_rotation = false;
  /// In the length unit.
  MovingPoint3 pivot{};
  /// The mass in kg, or the moment of inertia in kg m^2.
  double inertia = 1;
  double initial_speed = 0;
  /// In N or N m, of the time, the position and the speed.
  std::function<double(double, double, double)> load{};
  /// The lower and the upper one; infinite where there is none.
  std::array<Dual, 2> stops{-Box::far, Box::far};

  [[nodiscard]] bool moves(int region) const { return std::ranges::count(regions, region) > 0; }
  /// The force or the torque that moves it.
  [[nodiscard]] Quantity force() const {
    return {is_rotation ? Quantity::Kind::torque : Quantity::Kind::force, axis, regions, pivot,
            origin};
  }
  [[nodiscard]] bool is_moved_by(const Quantity& quantity) const {
    return quantity.kind == force().kind && quantity.axis == axis &&
           std::ranges::is_permutation(quantity.regions, regions) &&
           (!is_rotation || norm(place_of(quantity.point - pivot)) == 0);
  }
};

/// What a coil is connected to.
struct CoilDrive {
  enum class Kind { open, current, voltage, circuit };

  Kind kind = Kind::open;
  /// The current or the voltage, as a function of the time.
  std::function<double(double)> source{};
};

/// Stands for the device in a circuit over one interval of time. With the changes l of the flux
/// linkages since rest, the currents are i = i^(t) + G (l - l^(t)). All is by coil in the circuit.
struct CompanionModel {
  /// A cubic, by its values at the start, after one and two thirds, and at the end.
  using Cubic = std::array<double, 4>;

  double start = 0, end = 0;
  std::vector<Cubic> currents{}, linkages{};
  /// G in 1/H, row by row.
  std::vector<double> inverse_inductance{};
  /// The interval ends early once |i - i^| exceeds this.
  std::vector<double> limits{};
};

/// One of a circuit's time points, by coil in the circuit.
struct TerminalSample {
  double time = 0;
  std::vector<double> linkages{}, voltages{};
};

/// Takes the circuit's new time points, and returns the model for the next interval.
using CircuitPartner = std::function<CompanionModel(std::span<const TerminalSample>)>;

/// Vectors of a circuit, by their names.
struct CircuitTraces {
  std::vector<double> time{};
  std::map<std::string, std::vector<double>> vectors{};
  std::vector<std::string> warnings{};
};

/// A device in time, at one design. The device's `frequency` is 0.
struct TransientProblem {
  Device device;
  std::vector<Quantity> quantities{};
  double duration = 1;  // s
  std::optional<Motion> motion{};
  /// By coil.
  std::vector<CoilDrive> drives{};
  /// The rising times at which a source or the load may jump.
  std::vector<double> breakpoints{};
  /// Simulates the drive circuit to the end, with a relative tolerance. Empty if there is none.
  std::function<CircuitTraces(const CircuitPartner&, double)> run_circuit{};
};

struct Waveforms {
  std::vector<double> time{}, position{}, speed{}, force{};
  /// By coil.
  std::vector<std::vector<double>> currents{}, voltages{};
  /// By quantity.
  std::vector<std::vector<double>> quantities{};
  /// At the same times.
  CircuitTraces circuit{};
};

struct Measured {
  /// Without errors.
  std::vector<Estimate> estimates;
  /// The earliest time that one of them is about.
  double earliest_time;
};

struct TransientTask : Task {
  /// The numbers that `rule` judges. Throws an InputError if one has no value.
  std::function<Measured(const Waveforms&)> measure{};
  /// Without it, a solver goes by its own indicators, and may estimate no errors.
  bool verifies = true;
};

struct TransientSolution {
  Waveforms waveforms{};
  /// By measure; empty if they were not asked for.
  std::vector<double> errors{};
  /// The warnings and the statistics.
  Solution remarks{};
};

}  // namespace fluxmap::fem
