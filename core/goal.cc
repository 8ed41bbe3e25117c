#include "core/goal.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace fluxmap {
namespace {

/// `max(a, b) <= c` is `a <= c` and `b <= c`, which are smooth. So is a largest cost.
Slots spread(Scope& scope, const Expression& expression, const Origin& origin,
             std::string_view extreme) {
  if (expression.kind != Expression::Kind::call || expression.text != extreme ||
      expression.arguments.empty()) {
    return scope.compile(expression, origin);
  }
  Slots all;
  for (const Expression& argument : expression.arguments) {
    const Slots part = spread(scope, argument, origin, extreme);
    all.insert(all.end(), part.begin(), part.end());
  }
  return all;
}

}  // namespace

Goal::Goal(const GoalText& text, GoalNames names)
    : kind_(text.kind), evaluate_direct_(std::move(names.evaluate_direct)) {
  Scope scope(program_);
  scope.allow_lists();
  for (const std::string& name : names.variables) {
    const Slot slot = design_slots_.emplace_back(program_.input(Stage::design));
    scope.define(name, {}, [slot] { return Slots{slot}; });
  }
  for (auto& [name, formula] : names.parameters) scope.define(name, std::move(formula));
  for (const GoalNames::OutputName& output : names.outputs) {
    scope.define(output.name, output.origin, [this, output] {
      Slots slots(output.count);
      for (Slot& slot : slots)
        slot = program_.input(output.is_direct ? Stage::measured : Stage::simulated);
      if (output.is_direct) {
        direct_.emplace_back(output.name, slots);
      } else {
        simulated_.push_back(output);
        simulated_slots_.insert(simulated_slots_.end(), slots.begin(), slots.end());
      }
      return slots;
    });
  }
  if (kind_ == GoalText::Kind::match) {
    add_targets(text, scope);
  } else {
    const bool negated = kind_ == GoalText::Kind::maximize;
    for (const Slot slot :
         spread(scope, text.objective.root, text.objective.origin, negated ? "min" : "max")) {
      row_slots_.push_back(negated ? program_.apply("-", program_.constant(0), slot) : slot);
    }
  }
  aim_count_ = static_cast<int>(row_slots_.size());
  for (const auto& [words, comparison] : text.constraints) add_constraint(words, comparison, scope);
}

void Goal::add_targets(const GoalText& text, Scope& scope) {
  std::vector<double> targets;
  for (const auto& [output, values] : text.targets) {
    const Slots slots = scope.compile(output.root, output.origin);
    if (values.size() != 1 && values.size() != slots.size()) {
      throw InputError(output.origin,
                       fmt::format("there are {} targets for {} value(s). Give one target, or one "
                                   "for each point of the sweep",
                                   values.size(), slots.size()));
    }
    for (std::size_t index = 0; index < slots.size(); ++index) {
      targets.push_back(scope.compile_constant(values[index % values.size()]));
      row_slots_.push_back(program_.apply("-", slots[index], program_.constant(targets.back())));
    }
  }
  double norm = 0;
  for (const double target : targets) norm = std::hypot(norm, target);
  if (norm == 0) norm = 1;
  for (Slot& slot : row_slots_) slot = program_.apply("/", slot, program_.constant(norm));
  for (const double target : targets)
    target_shares_.push_back(target == 0 ? 1 : std::abs(target) / norm);
}

void Goal::add_constraint(const std::string& text, const Comparison& comparison, Scope& scope) {
  const Origin& origin = comparison.left.origin;
  Slots left = scope.compile(comparison.left.root, origin);
  Slots right = scope.compile(comparison.right.root, origin);
  if (!comparison.equality && right.size() == 1) {
    left = spread(scope, comparison.left.root, origin, "max");
  }
  if (!comparison.equality && left.size() == 1) {
    right = spread(scope, comparison.right.root, origin, "min");
  }
  const Slots rows = scope.combine("-", left, right, origin);
  for (std::size_t index = 0; index < rows.size(); ++index) {
    const auto [first, second] =
        sides_.emplace_back(left[index % left.size()], right[index % right.size()]);
    row_slots_.push_back(rows[index]);
    Constraint& constraint = constraints_.emplace_back(
        Constraint{rows.size() > 1 ? fmt::format("{} [{}]", text, index + 1) : text,
                   comparison.equality, program_.stage(rows[index]) < Stage::simulated});
    for (const Slot side : {first, second}) {
      if (program_.stage(side) == Stage::constant)
        constraint.limit = std::abs(program_.constant_value(side));
    }
  }
}

void Goal::fill_direct(std::span<const Dual> design, Values& values) const {
  std::vector<double> plain;
  for (const Dual& variable : design) plain.push_back(variable.val());
  const bool with_slopes = !design.empty() && design.front().size() > 0;
  const Evaluation evaluation = evaluate_direct_(plain, {.gradient = with_slopes});
  if (evaluation.failure) throw SimulationError(*evaluation.failure);
  for (const auto& [name, slots] : direct_) {
    const Output& output = *evaluation.find(name);
    for (std::size_t index = 0; index < slots.size(); ++index) {
      Dual& value = values[slots[index]];
      for (std::size_t variable = 0; with_slopes && variable < design.size(); ++variable) {
        value += output.gradient[index][variable] * design[variable];
      }
      value.val() = output.values[index];
    }
  }
}

Goal::Response Goal::respond(std::span<const Dual> design, std::span<const Dual> simulated) const {
  Values values = program_.blank_values();
  for (std::size_t index = 0; index < design.size(); ++index)
    values[design_slots_[index]] = design[index];
  for (std::size_t index = 0; index < simulated.size(); ++index) {
    values[simulated_slots_[index]] = simulated[index];
  }
  if (!direct_.empty()) fill_direct(design, values);
  for (const Stage stage : {Stage::design, Stage::measured, Stage::simulated})
    program_.run(stage, values);
  Response response;
  for (const Slot slot : row_slots_) {
    if (!is_finite(values[slot])) {
      const auto row = std::ssize(response.rows) - aim_count_;
      throw SimulationError(fmt::format("{} has no finite value or slope",
                                        row < 0 ? "the cost" : constraints_[row].text));
    }
    response.rows.push_back(values[slot]);
  }
  for (const auto& [left, right] : sides_) {
    response.sizes.push_back(std::max(std::abs(values[left].val()), std::abs(values[right].val())));
  }
  return response;
}

}  // namespace fluxmap
