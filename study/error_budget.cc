// First-order propagation of errors. An output y(q) of the simulated results q_i, which have the
// errors e_i, gets the error sum_i |dy/dq_i| e_i.

#include "study/error_budget.h"

#include <utility>

namespace fluxmap::study {
namespace {

double weighted(const Dual& output, std::span<const Estimate> estimates, double Estimate::*part) {
  double sum = 0;
  for (int result = 0; result < output.size(); ++result)
    sum += std::abs(output.dx(result) * (estimates[result].*part));
  return sum;
}

Estimate propagated(const Dual& output, std::span<const Estimate> estimates) {
  // A difference such as `force - 5` may pass through zero, and cannot be had relatively there.
  const double size =
      std::max({std::abs(output.val()), 1e-2 * weighted(output, estimates, &Estimate::value),
                weighted(output, estimates, &Estimate::full_scale)});
  return {size, weighted(output, estimates, &Estimate::error),
          weighted(output, estimates, &Estimate::absolute_sum)};
}

}  // namespace

ErrorBudget::ErrorBudget(const Tape& tape, const Values& values, Slots results, Slots outputs)
    : tape_(&tape), values_(&values), results_(std::move(results)), outputs_(std::move(outputs)) {}

std::vector<Dual> ErrorBudget::outputs_at(std::span<const Estimate> estimates) const {
  Values seeded;
  for (const Dual& value : *values_) seeded.emplace_back(value.val());
  const auto count = static_cast<int>(results_.size());
  for (int result = 0; result < count; ++result)
    seeded[results_[result]] = Dual(count, result, estimates[result].value);
  tape_->run(Stage::simulated, seeded);
  std::vector<Dual> outputs;
  for (const Slot slot : outputs_) outputs.push_back(seeded[slot]);
  return outputs;
}

std::vector<Estimate> ErrorBudget::of_outputs(std::span<const Estimate> estimates) const {
  std::vector<Estimate> result;
  for (const Dual& output : outputs_at(estimates)) result.push_back(propagated(output, estimates));
  return result;
}

std::vector<double> ErrorBudget::error_ratios(std::span<const Estimate> estimates, double accuracy,
                                              Demand demand) const {
  std::vector<double> factors(estimates.size());
  for (const Dual& output : outputs_at(estimates)) {
    if (!is_finite(output)) continue;
    const Estimate whole = propagated(output, estimates);
    const double factor = error_ratio(whole, accuracy, demand);
    for (int result = 0; result < output.size() && factor > 0; ++result) {
      // A result that causes less than its even part of the error is refined less.
      const double fraction = std::abs(output.dx(result)) * estimates[result].error / whole.error;
      factors[result] =
          std::max(factors[result], factor * std::min(1.0, 2 * fraction * output.size()));
    }
  }
  return factors;
}

}  // namespace fluxmap::study
