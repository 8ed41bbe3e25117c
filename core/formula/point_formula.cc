#include "core/formula/point_formula.h"

#include "core/constants.h"

namespace fluxmap {

PointFormula::PointFormula(const Formula& formula, Scope& outer)
    : x_(tape_.input(Stage::design)), y_(tape_.input(Stage::design)) {
  const std::map<std::string, Slot> coordinates{
      {"x", x_},
      {"y", y_},
      {"theta", tape_.apply("*", tape_.apply("atan2", y_, x_), tape_.constant(180 / pi))}};
  Scope scope(tape_);
  const auto bind = [&](const Expression& part) {
    if (part.kind != Expression::Kind::name || scope.defines(part.text)) return false;
    Slot slot = 0;
    if (coordinates.contains(part.text) && !outer.defines(part.text)) {
      slot = coordinates.at(part.text);
      varies_ = true;
    } else {
      outer_inputs_.push_back(outer.compile_input(part, formula.origin));
      slot = inputs_.emplace_back(tape_.input(Stage::design));
    }
    scope.define(part.text, formula.origin, [slot] { return Slots{slot}; });
    return false;
  };
  contains(formula.root, bind);
  result_ = scope.compile_input(formula);
}

Dual PointFormula::at(const Dual& x, const Dual& y, std::span<const Dual> inputs) const {
  Values values = tape_.blank_values();
  values[x_] = x;
  values[y_] = y;
  for (std::size_t index = 0; index < inputs.size(); ++index)
    values[inputs_[index]] = inputs[index];
  tape_.run(Stage::design, values);
  return values[result_];
}

}  // namespace fluxmap
