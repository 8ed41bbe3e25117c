#include "study/inputs.h"

#include <fmt/format.h>

#include "core/warnings.h"

namespace fluxmap::study {

void Inputs::Input::check(double value) const {
  if (!std::isfinite(value)) {
    throw InputError(origin,
                     "the formula has no finite value at this design. Look for a division "
                     "by zero, or a root or logarithm of a negative number");
  }
  if (rule == Rule::positive ? value <= 0 : rule == Rule::not_negative && value < 0) {
    throw InputError(origin, fmt::format("the value is {:g}, and must not be negative{}", value,
                                         rule == Rule::positive ? " or zero" : ""));
  }
}

Slot Inputs::add(const Formula& formula, Rule rule) {
  return add_slot(scope_->compile_input(formula), formula.origin, rule);
}

Slot Inputs::add_slot(Slot slot, const Origin& origin, Rule rule) {
  const Input input{slot, rule, origin};
  if (scope_->tape().stage(input.slot) == Stage::constant) {
    input.check(scope_->tape().constant_value(input.slot));
  } else {
    varying_.push_back(input);
  }
  return input.slot;
}

Slot Inputs::add_or(const ConfigNode* entry, double otherwise, Rule rule) {
  return entry != nullptr ? add(*entry, rule) : scope_->tape().constant(otherwise);
}

Slots Inputs::add_list(const ConfigNode& entry, std::size_t count, std::string_view shape) {
  Slots slots;
  for (const ConfigNode& item : entry.as_list(count, shape)) slots.push_back(add(item));
  return slots;
}

double Inputs::constant(const ConfigNode& entry, double least, double most) const {
  const double value = scope_->compile_constant(entry.as_formula());
  if (value < least || value > most) {
    entry.refuse(
        fmt::format("the value is {:g}, and must be from {:g} to {:g}", value, least, most));
  }
  return value;
}

int Inputs::whole_number(const ConfigNode& entry, int least, int most) const {
  const double value = constant(entry, least, most);
  if (value != std::round(value))
    entry.refuse(fmt::format("the value is {:g}, and must be a whole number", value));
  return static_cast<int>(value);
}

void Inputs::warn(const Origin& origin, const std::string& text) {
  add_warnings({located(origin, text)}, warnings_);
}

void Inputs::question(const ConfigNode* entry, Slot slot, double least, double most,
                      const std::string& text) {
  if (entry != nullptr) questions_.push_back({slot, least, most, located(entry->origin, text)});
}

std::vector<std::string> Inputs::warnings_at(const Values& values) const {
  std::vector<std::string> found = warnings_;
  for (const auto& [slot, least, most, warning] : questions_) {
    const double size = std::abs(values[slot].val());
    if (size > least && size < most) add_warnings({warning}, found);
  }
  for (const auto& [slot, origin] : scope_->angles()) {
    // Beyond a whole turn, an angle in radians is hardly ever a round number.
    const double size = std::abs(values[slot].val());
    if (!questions_angles_ || size < 7 || std::abs(std::remainder(size, 0.25)) > 1e-9) continue;
    add_warnings(
        {located(
            origin,
            "sin, cos and tan take radians. Multiply an angle in degrees by deg, which is pi/180")},
        found);
  }
  return found;
}

Slots Inputs::varying() const {
  Slots slots;
  for (const Input& input : varying_) slots.push_back(input.slot);
  return slots;
}

void Inputs::check(const Values& values) const {
  for (const Input& input : varying_) input.check(values[input.slot].val());
}

}  // namespace fluxmap::study
