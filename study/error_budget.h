#pragma once

#include <span>
#include <vector>

#include "core/estimate.h"
#include "core/formula/scope.h"

namespace fluxmap::study {

/// Carries the errors of a simulation's results through the formulas of the outputs. An output such
/// as `B / (Br - B)` magnifies them, and `accuracy` is a promise about outputs.
class ErrorBudget {
 public:
  /// `values` must hold all stages before `simulated`.
  ErrorBudget(const Tape& tape, const Values& values, Slots results, Slots outputs);

  /// By output. Its `value` is the size that its error is judged against.
  [[nodiscard]] std::vector<Estimate> of_outputs(std::span<const Estimate> estimates) const;
  /// By result; see AccuracyRule.
  [[nodiscard]] std::vector<double> error_ratios(std::span<const Estimate> estimates,
                                                 double accuracy, Demand demand) const;

 private:
  /// The outputs, with their derivatives with respect to the results.
  [[nodiscard]] std::vector<Dual> outputs_at(std::span<const Estimate> estimates) const;

  const Tape* tape_;
  const Values* values_;
  Slots results_, outputs_;
};

}  // namespace fluxmap::study
