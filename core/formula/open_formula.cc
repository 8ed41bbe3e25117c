#include "core/formula/open_formula.h"

#include <algorithm>
#include <set>

namespace fluxmap {

OpenFormula::OpenFormula(const Formula& formula, Scope& outer,
                         const std::vector<std::string>& arguments, Stage latest) {
  for (std::size_t index = 0; index < arguments.size(); ++index)
    arguments_.push_back(tape_.input(Stage::design));
  Scope scope(tape_);
  const auto bind = [&](const Expression& part) {
    if (part.kind != Expression::Kind::name || scope.defines(part.text)) return false;
    Slot slot = 0;
    if (const auto own = std::ranges::find(arguments, part.text); own != arguments.end()) {
      slot = arguments_[own - arguments.begin()];
      varies_ = true;
    } else {
      outer_inputs_.push_back(outer.compile_input(part, formula.origin, latest));
      slot = inputs_.emplace_back(tape_.input(Stage::design));
    }
    scope.define(part.text, formula.origin, [slot] { return Slots{slot}; });
    return false;
  };
  contains(formula.root, bind);
  result_ = scope.compile_input(formula);
  static const std::set<std::string_view> steps{
      "<", "<=", "==", "!=", "sign", "floor", "ceil", "round"};
  for (const Tape::Instruction& instruction : tape_.instructions()) {
    if (steps.contains(operations()[instruction.operation].name))
      decisions_.push_back(instruction.result);
  }
}

Values OpenFormula::values_at(std::span<const Dual> arguments, std::span<const Dual> inputs) const {
  Values values = tape_.blank_values();
  for (std::size_t index = 0; index < arguments.size(); ++index)
    values[arguments_[index]] = arguments[index];
  for (std::size_t index = 0; index < inputs.size(); ++index)
    values[inputs_[index]] = inputs[index];
  tape_.run(Stage::design, values);
  return values;
}

Dual OpenFormula::at(std::span<const Dual> arguments, std::span<const Dual> inputs) const {
  return values_at(arguments, inputs)[result_];
}

std::vector<double> OpenFormula::decisions_at(std::span<const Dual> arguments,
                                              std::span<const Dual> inputs) const {
  if (decisions_.empty()) return {};
  const Values values = values_at(arguments, inputs);
  std::vector<double> results;
  for (const Slot slot : decisions_) results.push_back(values[slot].val());
  return results;
}

}  // namespace fluxmap
