#include "study/case_model.h"

// What one-shot, the second-order methods and the distributed architectures ask of a model, besides
// evaluations.
namespace fluxmap::study {

bool CaseModel::has_steps() const {
  const auto* stepping = capability<FixedPointSimulator>();
  return stepping != nullptr && stepping->has_steps() && is_plain();
}

bool CaseModel::has_second_derivatives() const {
  const auto* second_order = capability<SecondOrderSimulator>();
  return second_order != nullptr && second_order->has_second_derivatives() && is_plain();
}

std::vector<double> CaseModel::first_state(std::span<const double> design) const {
  return capability<FixedPointSimulator>()->first_state(prepare(design, false, 0));
}

Values CaseModel::values_before_simulation(std::span<const double> design, int columns) const {
  try {
    Values values = prepare(design, true, 0);
    measure(design, true, values);
    widen(values, columns);
    return values;
  } catch (const InputError& error) {
    throw SimulationError(error.what());
  }
}

Advance CaseModel::advance(std::span<const double> design, std::span<const double> state) {
  const auto columns = static_cast<int>(design.size() + state.size());
  try {
    Values values = values_before_simulation(design, columns);
    Advance result =
        capability<FixedPointSimulator>()->advance(values, static_cast<int>(design.size()), state);
    tape_.run(Stage::simulated, values);
    for (std::size_t index = 0; index < outputs_.size(); ++index) {
      const Dual& value = values[output_slots_[index]];
      result.outputs.push_back({.name = outputs_[index].name,
                                .values = {value.val()},
                                .gradient = {gradient_of(value, columns)}});
    }
    return result;
  } catch (const InputError& error) {
    throw SimulationError(error.what());
  }
}

std::map<std::string, HyperDual> CaseModel::second_order_outputs(
    std::span<const HyperDual> design) {
  std::vector<HyperDual> values = tape_.blank_values<HyperDual>();
  Values point = tape_.blank_values();
  grid_.choose(0, point);
  for (std::size_t slot = 0; slot < point.size(); ++slot) values[slot] = point[slot].val();
  for (std::size_t index = 0; index < design.size(); ++index)
    values[variable_slots_[index]] = design[index];
  tape_.run(Stage::design, values);
  capability<SecondOrderSimulator>()->simulate_second_order(values);
  tape_.run(Stage::simulated, values);
  std::map<std::string, HyperDual> outputs;
  for (std::size_t index = 0; index < outputs_.size(); ++index)
    outputs[outputs_[index].name] = values[output_slots_[index]];
  return outputs;
}

}  // namespace fluxmap::study
