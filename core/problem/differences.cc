#include "core/problem/differences.h"

#include <algorithm>
#include <cmath>

#include "core/system/parallel.h"

namespace fluxmap {

double perturbed_value(const Variable& variable, double value, bool is_above, double noise,
                       double min_size) {
  const double fraction = std::min(std::cbrt(std::max(noise, 1e-15)), 1e-2);
  const double step = fraction * std::max(variable.size_at(value), min_size);
  const double moved = is_above ? std::min(value + step, std::max(value, variable.max))
                                : std::max(value - step, std::min(value, variable.min));
  return is_above ? variable.ceil(moved) : variable.floor(moved);
}

Evaluation evaluate_with_differences(Model& model, std::span<const Variable> variables,
                                     std::span<const double> design, const Request& request) {
  if (!request.gradient || model.offers_gradient()) return model.evaluate(design, request);
  Evaluation centre = model.evaluate(design, {.folder = request.folder, .errors = request.errors});
  if (centre.failure) return centre;

  std::vector<Evaluation> beside(2 * design.size());
  std::vector<double> places(beside.size());
  for_each_index(static_cast<int>(beside.size()), model.is_thread_safe(), [&](int side) {
    std::vector<double> moved(design.begin(), design.end());
    places[side] = moved[side / 2] =
        perturbed_value(variables[side / 2], design[side / 2], side % 2 == 1, model.noise());
    beside[side] = model.evaluate(moved, {});
  });
  for (const Evaluation& evaluation : beside) {
    centre.solves += evaluation.solves;
    if (evaluation.failure) return {.failure = evaluation.failure, .solves = centre.solves};
  }
  for (Output& output : centre.outputs) {
    output.gradient.resize(output.values.size());
    for (std::size_t low = 0; low < beside.size(); low += 2) {
      for (std::size_t entry = 0; entry < output.values.size(); ++entry) {
        const double rise = beside[low + 1].find(output.name)->values[entry] -
                            beside[low].find(output.name)->values[entry];
        output.gradient[entry].push_back(rise / (places[low + 1] - places[low]));
      }
    }
  }
  centre.warnings.emplace_back(
      "the model has no derivatives, so the gradient is taken by differences");
  return centre;
}

}  // namespace fluxmap
