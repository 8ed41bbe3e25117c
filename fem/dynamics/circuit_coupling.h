#pragma once

#include <span>
#include <vector>

#include "fem/dynamics/bdf.h"
#include "fem/dynamics/error_norm.h"

namespace fluxmap::fem {

/// The device's side of the exchange with its drive circuit, one interval at a time.
class CircuitCoupling {
 public:
  CircuitCoupling(const TransientProblem& problem, const ActuatorLayout& layout,
                  std::span<const double> rest);

  /// By coil of the device: the flux linkage at a time of the present interval.
  [[nodiscard]] std::vector<double> linkages_at(double time) const;
  /// Of a coil of the device that is in the circuit.
  [[nodiscard]] double voltage_at(int coil, double time) const;
  /// The circuit's time points in the present interval.
  [[nodiscard]] const std::vector<double>& times() const { return times_; }

  /// Takes what the circuit has made of the last model.
  void follow(std::span<const TerminalSample> samples);
  /// The model from the last time point until `end`.
  const CompanionModel& predict(double end, const Bdf& bdf, Actuator& actuator,
                                const ErrorNorm& norm);

 private:
  /// By coil in the circuit, as the model had them at the last time point.
  [[nodiscard]] std::vector<double> last_currents() const;
  [[nodiscard]] double fraction_at(double time) const;

  ActuatorLayout layout_;
  /// Those of the device that are in the circuit.
  std::vector<int> coils_;
  std::vector<double> rest_linkages_;
  CompanionModel model_;
  std::vector<double> times_{0};
  /// By coil in the circuit and time point: l - l^, and the voltage.
  std::vector<std::vector<double>> deviations_, voltages_;
};

/// Between the samples of a function at rising `times`, and constant beyond them.
double interpolate_linearly(std::span<const double> times, std::span<const double> values,
                            double time);

}  // namespace fluxmap::fem
