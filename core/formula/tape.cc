#include "core/formula/tape.h"

#include <algorithm>
#include <cmath>

namespace fluxmap {
namespace {

template <class Number>
double plain(const Number& number) {
  return Sacado::ScalarValue<Number>::eval(number);
}

// At zero the slope of a root is infinite; zero is the one that keeps a norm's gradient finite.
template <class Number>
Number root(const Number& x) {
  return plain(x) == 0 ? Number(0.0) : Number(sqrt(x));
}

template <class Number>
Number power(const Number& base, const Number& exponent) {
  if constexpr (std::is_same_v<Number, double>) {
    return std::pow(base, exponent);
  } else {
    using Inner = typename Number::value_type;
    const auto value = power<Inner>(base.val(), exponent.val());
    const bool flat = plain(exponent) == 0 || (plain(base) == 0 && plain(exponent) < 1);
    Inner by_base = 0.0;
    Inner by_exponent = 0.0;
    if (!flat) by_base = exponent.val() * power<Inner>(base.val(), exponent.val() - 1.0);
    using std::log;
    if (plain(base) > 0) by_exponent = value * log(base.val());
    Number result = by_base * base + by_exponent * exponent;
    result.val() = value;
    return result;
  }
}

// A NaN on either side must come through, to be reported.
template <class Number>
Number smaller(const Number& a, const Number& b) {
  return std::isnan(plain(b)) || plain(b) < plain(a) ? b : a;
}
template <class Number>
Number larger(const Number& a, const Number& b) {
  return std::isnan(plain(b)) || plain(b) > plain(a) ? b : a;
}

template <class Number>
Number truth(bool holds, const Number& a, const Number& b) {
  if (std::isnan(plain(a)) || std::isnan(plain(b))) return Number(std::nan(""));
  return Number(holds ? 1.0 : 0.0);
}

double sign_of(double x) { return x == 0 ? 0.0 : x / std::abs(x); }

template <class Number>
std::span<const OperationOn<Number>> operations_on() {
  using Operand = const Number&;
  static const auto table = std::to_array<OperationOn<Number>>({
      {"+", 2, [](Operand a, Operand b) -> Number { return a + b; }},
      {"-", 2, [](Operand a, Operand b) -> Number { return a - b; }},
      {"*", 2, [](Operand a, Operand b) -> Number { return a * b; }},
      {"/", 2, [](Operand a, Operand b) -> Number { return a / b; }},
      {"^", 2, power<Number>},
      {"<", 2, [](Operand a, Operand b) { return truth<Number>(plain(a) < plain(b), a, b); }},
      {"<=", 2, [](Operand a, Operand b) { return truth<Number>(plain(a) <= plain(b), a, b); }},
      {"==", 2, [](Operand a, Operand b) { return truth<Number>(plain(a) == plain(b), a, b); }},
      {"!=", 2, [](Operand a, Operand b) { return truth<Number>(plain(a) != plain(b), a, b); }},
      // The two branches of `if`. The one that is not taken is 0, even where it has no value.
      {"?then", 2,
       [](Operand a, Operand b) -> Number { return plain(a) == 1 ? b : Number(0.0 * a); }},
      {"?else", 2,
       [](Operand a, Operand b) -> Number { return plain(a) == 0 ? b : Number(0.0 * a); }},
      {"pow", 2, power<Number>},
      {"min", 2, smaller<Number>},
      {"max", 2, larger<Number>},
      {"atan2", 2, [](Operand a, Operand b) -> Number { return atan2(a, b); }},
      {"hypot", 2, [](Operand a, Operand b) -> Number { return root<Number>(a * a + b * b); }},
      {"sqrt", 1, [](Operand a, Operand) -> Number { return root(a); }},
      {"cbrt", 1, [](Operand a, Operand) -> Number { return cbrt(a); }},
      {"abs", 1, [](Operand a, Operand) -> Number { return abs(a); }},
      {"exp", 1, [](Operand a, Operand) -> Number { return exp(a); }},
      {"log", 1, [](Operand a, Operand) -> Number { return log(a); }},
      {"ln", 1, [](Operand a, Operand) -> Number { return log(a); }},
      {"log10", 1, [](Operand a, Operand) -> Number { return log10(a); }},
      {"log2", 1, [](Operand a, Operand) -> Number { return log(a) / std::log(2.0); }},
      {"sin", 1, [](Operand a, Operand) -> Number { return sin(a); }},
      {"cos", 1, [](Operand a, Operand) -> Number { return cos(a); }},
      {"tan", 1, [](Operand a, Operand) -> Number { return tan(a); }},
      {"asin", 1, [](Operand a, Operand) -> Number { return asin(a); }},
      {"acos", 1, [](Operand a, Operand) -> Number { return acos(a); }},
      {"atan", 1, [](Operand a, Operand) -> Number { return atan(a); }},
      {"sinh", 1, [](Operand a, Operand) -> Number { return sinh(a); }},
      {"cosh", 1, [](Operand a, Operand) -> Number { return cosh(a); }},
      {"tanh", 1, [](Operand a, Operand) -> Number { return tanh(a); }},
      {"asinh", 1, [](Operand a, Operand) -> Number { return asinh(a); }},
      {"acosh", 1, [](Operand a, Operand) -> Number { return acosh(a); }},
      {"atanh", 1, [](Operand a, Operand) -> Number { return atanh(a); }},
      {"sign", 1, [](Operand a, Operand) -> Number { return Number(sign_of(plain(a))); }},
      {"floor", 1, [](Operand a, Operand) -> Number { return Number(std::floor(plain(a))); }},
      {"ceil", 1, [](Operand a, Operand) -> Number { return Number(std::ceil(plain(a))); }},
      {"round", 1, [](Operand a, Operand) -> Number { return Number(std::round(plain(a))); }},
  });
  return table;
}

/// Marks the slots that `results` are computed from by any operation but the `barred` ones.
std::vector<bool> trace_back(const Tape& tape, std::span<const Slot> results,
                             const std::vector<std::string_view>& barred) {
  std::vector<bool> needed(tape.size());
  for (const Slot slot : results) needed[slot] = true;
  const std::vector<Tape::Instruction> steps = tape.instructions();
  for (auto place = steps.size(); place-- > 0;) {
    const Tape::Instruction* step = &steps[place];
    if (needed[step->result] && std::ranges::count(barred, operations()[step->operation].name) == 0)
      needed[step->first] = needed[step->second] = true;
  }
  return needed;
}

}  // namespace

std::span<const Operation> operations() { return operations_on<Dual>(); }

Slot Tape::constant(double value) {
  const Slot slot = input(Stage::constant);
  constants_[slot] = value;
  return slot;
}

Slot Tape::input(Stage stage) {
  constants_.push_back(0);
  stages_.push_back(stage);
  return static_cast<Slot>(stages_.size()) - 1;
}

Slot Tape::apply(std::string_view operation, Slot first, Slot second) {
  const auto table = operations();
  const Operation& found = *std::ranges::find(table, operation, &Operation::name);
  const Stage latest = std::max(stage(first), stage(second));
  if (latest == Stage::constant) {
    return constant(found.apply(constants_[first], constants_[second]).val());
  }
  const Slot result = input(latest);
  instructions_.at(static_cast<int>(latest))
      .push_back({static_cast<int>(&found - table.data()), first, second, result});
  return result;
}

Slot Tape::choose(Slot condition, Slot then, Slot otherwise) {
  if (stage(condition) == Stage::constant) return constants_[condition] != 0 ? then : otherwise;
  return apply("+", apply("?then", condition, then), apply("?else", condition, otherwise));
}

std::vector<Tape::Instruction> Tape::instructions() const {
  std::vector<Instruction> all;
  for (const std::vector<Instruction>& stage : instructions_)
    all.insert(all.end(), stage.begin(), stage.end());
  return all;
}

std::vector<bool> Tape::sources_of(std::span<const Slot> results) const {
  return trace_back(*this, results, {});
}

std::vector<Dependence> Tape::dependence_on(std::span<const Slot> inputs,
                                            std::span<const Slot> results) const {
  const std::vector<bool> any = sources_of(results);
  const std::vector<bool> smooth =
      trace_back(*this, results, {"round", "floor", "ceil", "sign", "<", "<=", "==", "!="});
  std::vector<Dependence> all;
  for (const Slot input : inputs) {
    const Dependence rough = any[input] ? Dependence::through_steps : Dependence::none;
    all.push_back(smooth[input] ? Dependence::smooth : rough);
  }
  return all;
}

template <class Number>
void Tape::run(Stage stage, std::vector<Number>& values,
               const std::function<void(Slot)>& on_result) const {
  const auto table = operations_on<Number>();
  for (const Instruction& step : instructions_.at(static_cast<int>(stage))) {
    values[step.result] = table[step.operation].apply(values[step.first], values[step.second]);
    if (on_result) on_result(step.result);
  }
}

template void Tape::run(Stage, std::vector<Dual>&, const std::function<void(Slot)>&) const;
template void Tape::run(Stage, std::vector<HyperDual>&, const std::function<void(Slot)>&) const;

}  // namespace fluxmap
