#include "core/program.h"

#include <algorithm>
#include <cmath>

namespace fluxmap {
namespace {

using Operand = const Dual&;

// At zero the slope of a root is infinite; zero is the one that keeps a norm's gradient finite.
Dual root(Operand x) { return x.val() == 0 ? Dual(0.0) : Dual(sqrt(x)); }

Dual power(Operand base, Operand exponent) {
  const double value = std::pow(base.val(), exponent.val());
  const bool flat = exponent.val() == 0 || (base.val() == 0 && exponent.val() < 1);
  const double by_base = flat ? 0 : exponent.val() * std::pow(base.val(), exponent.val() - 1);
  const double by_exponent = base.val() > 0 ? value * std::log(base.val()) : 0;
  Dual result = by_base * base + by_exponent * exponent;
  result.val() = value;
  return result;
}

// A NaN on either side must come through, to be reported.
Dual smaller(Operand a, Operand b) { return std::isnan(b.val()) || b.val() < a.val() ? b : a; }
Dual larger(Operand a, Operand b) { return std::isnan(b.val()) || b.val() > a.val() ? b : a; }

Dual sign_of(Operand x) { return x.val() == 0 ? 0.0 : x.val() / std::abs(x.val()); }

const auto operation_table = std::to_array<Operation>({
    {"+", 2, [](Operand a, Operand b) -> Dual { return a + b; }},
    {"-", 2, [](Operand a, Operand b) -> Dual { return a - b; }},
    {"*", 2, [](Operand a, Operand b) -> Dual { return a * b; }},
    {"/", 2, [](Operand a, Operand b) -> Dual { return a / b; }},
    {"^", 2, power},
    {"pow", 2, power},
    {"min", 2, smaller},
    {"max", 2, larger},
    {"atan2", 2, [](Operand a, Operand b) -> Dual { return atan2(a, b); }},
    {"hypot", 2, [](Operand a, Operand b) -> Dual { return root(a * a + b * b); }},
    {"sqrt", 1, [](Operand a, Operand) -> Dual { return root(a); }},
    {"cbrt", 1, [](Operand a, Operand) -> Dual { return cbrt(a); }},
    {"abs", 1, [](Operand a, Operand) -> Dual { return abs(a); }},
    {"exp", 1, [](Operand a, Operand) -> Dual { return exp(a); }},
    {"log", 1, [](Operand a, Operand) -> Dual { return log(a); }},
    {"ln", 1, [](Operand a, Operand) -> Dual { return log(a); }},
    {"log10", 1, [](Operand a, Operand) -> Dual { return log10(a); }},
    {"log2", 1, [](Operand a, Operand) -> Dual { return log(a) / std::log(2.0); }},
    {"sin", 1, [](Operand a, Operand) -> Dual { return sin(a); }},
    {"cos", 1, [](Operand a, Operand) -> Dual { return cos(a); }},
    {"tan", 1, [](Operand a, Operand) -> Dual { return tan(a); }},
    {"asin", 1, [](Operand a, Operand) -> Dual { return asin(a); }},
    {"acos", 1, [](Operand a, Operand) -> Dual { return acos(a); }},
    {"atan", 1, [](Operand a, Operand) -> Dual { return atan(a); }},
    {"sinh", 1, [](Operand a, Operand) -> Dual { return sinh(a); }},
    {"cosh", 1, [](Operand a, Operand) -> Dual { return cosh(a); }},
    {"tanh", 1, [](Operand a, Operand) -> Dual { return tanh(a); }},
    {"asinh", 1, [](Operand a, Operand) -> Dual { return asinh(a); }},
    {"acosh", 1, [](Operand a, Operand) -> Dual { return acosh(a); }},
    {"atanh", 1, [](Operand a, Operand) -> Dual { return atanh(a); }},
    {"sign", 1, [](Operand a, Operand) -> Dual { return sign_of(a); }},
    {"floor", 1, [](Operand a, Operand) -> Dual { return std::floor(a.val()); }},
    {"ceil", 1, [](Operand a, Operand) -> Dual { return std::ceil(a.val()); }},
    {"round", 1, [](Operand a, Operand) -> Dual { return std::round(a.val()); }},
});

}  // namespace

std::span<const Operation> operations() { return operation_table; }

Slot Program::constant(double value) {
  const Slot slot = input(Stage::constant);
  constants_[slot] = value;
  return slot;
}

Slot Program::input(Stage stage) {
  constants_.push_back(0);
  stages_.push_back(stage);
  return static_cast<Slot>(stages_.size()) - 1;
}

Slot Program::apply(std::string_view operation, Slot first, Slot second) {
  const Operation& found = *std::ranges::find(operation_table, operation, &Operation::name);
  const Stage latest = std::max(stage(first), stage(second));
  if (latest == Stage::constant) {
    return constant(found.apply(constants_[first], constants_[second]).val());
  }
  const Slot result = input(latest);
  instructions_.at(static_cast<int>(latest)).push_back({&found, first, second, result});
  return result;
}

std::vector<bool> Program::sources_of(std::span<const Slot> results) const {
  std::vector<bool> needed(stages_.size());
  for (const Slot slot : results) needed[slot] = true;
  for (auto stage = instructions_.size(); stage-- > 0;) {
    for (auto index = instructions_.at(stage).size(); index-- > 0;) {
      const Instruction& step = instructions_.at(stage)[index];
      if (needed[step.result]) needed[step.first] = needed[step.second] = true;
    }
  }
  return needed;
}

void Program::run(Stage stage, Values& values) const {
  for (const Instruction& step : instructions_.at(static_cast<int>(stage))) {
    values[step.result] = step.operation->apply(values[step.first], values[step.second]);
  }
}

}  // namespace fluxmap
