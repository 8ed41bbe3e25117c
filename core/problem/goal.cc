#include "core/problem/goal.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <deque>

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

Goal::Goal(const GoalText& text, const GoalNames& names)
    : kind_(text.kind), corners_(names.corners), evaluate_direct_(names.evaluate_direct) {
  while (design_slots_.size() < names.variables.size())
    design_slots_.push_back(tape_.input(Stage::design));
  std::deque<Scope> scopes;
  std::vector<double> targets;
  for (int corner = 0; corner < corners_; ++corner) {
    define_names(names, corner, scopes.emplace_back(tape_));
    add_objective_rows(text, scopes.back(), targets);
  }
  double norm = 0;
  for (const double target : targets) norm = std::hypot(norm, target);
  for (std::size_t row_index = 0; row_index < targets.size(); ++row_index) {
    if (norm > 0)
      row_slots_[row_index] = tape_.apply("/", row_slots_[row_index], tape_.constant(norm));
    target_fractions_.push_back(targets[row_index] == 0 ? 1 : std::abs(targets[row_index]) / norm);
  }
  objective_row_count_ = static_cast<int>(row_slots_.size());
  for (const auto& [words, comparison] : text.constraints) {
    for (int corner = 0; corner < corners_; ++corner)
      add_constraint(words, comparison, scopes[corner], corner);
  }
  kinks_ = find_kinks(tape_, row_slots_);
  // Each is one more unknown of dense subproblems, so their number is limited as the variables' is.
  constexpr std::size_t max_kinks = 1000;
  if (kinks_.size() > max_kinks) kinks_.clear();
}

void Goal::define_names(const GoalNames& names, int corner, Scope& scope) {
  scope.allow_lists(names.operating_points);
  auto next = design_slots_.begin();
  for (const std::string& name : names.variables)
    scope.define(name, {}, [slot = *next++] { return Slots{slot}; });
  for (const auto& [name, formula] : names.parameters) scope.define(name, formula);
  for (const GoalNames::OutputName& output : names.outputs) {
    scope.define(output.name, output.origin, [this, output, corner] {
      const Slots all = slots_of(output);
      return Slots(all.begin() + corner * output.count, all.begin() + (corner + 1) * output.count);
    });
  }
}

Slots Goal::slots_of(const GoalNames::OutputName& output) {
  Slots& slots = output_slots_[output.name];
  if (!slots.empty()) return slots;
  slots.resize(output.count * corners_);
  for (Slot& slot : slots)
    slot = tape_.input(output.is_direct ? Stage::measured : Stage::simulated);
  if (output.is_direct) {
    direct_.emplace_back(output.name, slots);
  } else {
    simulated_.push_back(output);
    simulated_slots_.insert(simulated_slots_.end(), slots.begin(), slots.end());
  }
  return slots;
}

void Goal::add_objective_rows(const GoalText& text, Scope& scope, std::vector<double>& targets) {
  if (kind_ != GoalText::Kind::match) {
    const bool negated = kind_ == GoalText::Kind::maximize;
    for (const Slot slot :
         spread(scope, text.objective.root, text.objective.origin, negated ? "min" : "max")) {
      row_slots_.push_back(negated ? tape_.apply("-", tape_.constant(0), slot) : slot);
    }
    return;
  }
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
      row_slots_.push_back(tape_.apply("-", slots[index], tape_.constant(targets.back())));
    }
  }
}

void Goal::add_constraint(const std::string& text, const Comparison& comparison, Scope& scope,
                          int corner) {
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
  const bool has_corners = corners_ > 1 && tape_.stage(rows.front()) > Stage::design;
  if (corner > 0 && !has_corners) return;
  const std::string place = has_corners ? fmt::format(" at corner {}", corner + 1) : "";
  for (std::size_t index = 0; index < rows.size(); ++index) {
    const auto [first, second] =
        sides_.emplace_back(left[index % left.size()], right[index % right.size()]);
    row_slots_.push_back(rows[index]);
    Constraint& constraint = constraints_.emplace_back(
        Constraint{(rows.size() > 1 ? fmt::format("{} [{}]", text, index + 1) : text) + place,
                   comparison.equality, tape_.stage(rows[index]) < Stage::simulated});
    for (const Slot side : {first, second}) {
      if (tape_.stage(side) == Stage::constant)
        constraint.limit = std::abs(tape_.constant_value(side));
    }
  }
}

void Goal::fill_direct(std::span<const Dual> design, Values& values) const {
  std::vector<double> plain;
  for (const Dual& variable : design) plain.push_back(variable.val());
  const bool with_gradient = !design.empty() && design.front().size() > 0;
  const Evaluation evaluation = evaluate_direct_(plain, {.gradient = with_gradient});
  if (evaluation.failure) throw SimulationError(*evaluation.failure);
  for (const auto& [name, slots] : direct_) {
    const Output& output = *evaluation.find(name);
    for (std::size_t index = 0; index < slots.size(); ++index) {
      Dual& value = values[slots[index]];
      for (std::size_t variable = 0; with_gradient && variable < design.size(); ++variable) {
        value += output.gradient[index % output.values.size()][variable] * design[variable];
      }
      value.val() = output.values[index % output.values.size()];
    }
  }
}

Goal::Response Goal::respond(std::span<const Dual> design, std::span<const Dual> simulated,
                             std::optional<int> first_kink) const {
  Values values = tape_.blank_values();
  for (std::size_t index = 0; index < design.size(); ++index)
    values[design_slots_[index]] = design[index];
  for (std::size_t index = 0; index < simulated.size(); ++index) {
    values[simulated_slots_[index]] = simulated[index];
  }
  if (!direct_.empty()) fill_direct(design, values);
  Response response;
  const int count = first_kink ? static_cast<int>(kinks_.size()) : 0;
  const std::function<void(Slot)> cut_at_kinks = [&, next = 0](Slot slot) mutable {
    if (next == count || kinks_[next].result != slot) return;
    for (const Kink::Piece& piece : kinks_[next].pieces)
      response.pieces.emplace_back(piece.sign * values[piece.operand]);
    values[slot] = Dual(*first_kink + count, values[slot].val());
    values[slot].fastAccessDx(*first_kink + next) = kinks_[next].sign;
    ++next;
  };
  for (const Stage stage : {Stage::design, Stage::measured, Stage::simulated})
    tape_.run(stage, values, cut_at_kinks);
  if (!std::ranges::all_of(response.pieces, is_finite))
    throw SimulationError("an argument of max, min or abs has no finite value or slope");
  for (const Slot slot : row_slots_) {
    if (!is_finite(values[slot])) {
      const auto row = std::ssize(response.rows) - objective_row_count_;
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

std::vector<HyperDual> Goal::objective_rows_at(
    std::span<const HyperDual> design, const std::map<std::string, HyperDual>& outputs) const {
  std::vector<HyperDual> values = tape_.blank_values<HyperDual>();
  for (std::size_t index = 0; index < design.size(); ++index)
    values[design_slots_[index]] = design[index];
  for (const auto& [name, slots] : output_slots_) values[slots.front()] = outputs.at(name);
  for (const Stage stage : {Stage::design, Stage::measured, Stage::simulated})
    tape_.run(stage, values);
  std::vector<HyperDual> objectives(objective_row_count_);
  for (int row_index = 0; row_index < objective_row_count_; ++row_index)
    objectives[row_index] = values[row_slots_[row_index]];
  return objectives;
}

std::optional<std::vector<double>> Goal::gather(std::span<const Output> outputs) const {
  std::vector<double> values;
  for (const GoalNames::OutputName& wanted : simulated_) {
    const auto output = std::ranges::find(outputs, wanted.name, &Output::name);
    if (output == outputs.end() || std::ssize(output->values) != wanted.count * corners_)
      return std::nullopt;
    values.insert(values.end(), output->values.begin(), output->values.end());
  }
  return values;
}

double Goal::cost(std::span<const double> design, std::span<const double> simulated) const {
  const std::vector<Dual> rows = respond(std::vector<Dual>(design.begin(), design.end()),
                                         std::vector<Dual>(simulated.begin(), simulated.end()))
                                     .rows;
  double result = kind_ == GoalText::Kind::match ? 0 : -HUGE_VAL;
  for (int row_index = 0; row_index < objective_row_count_; ++row_index) {
    result = kind_ == GoalText::Kind::match ? std::hypot(result, rows[row_index].val())
                                            : std::max(result, rows[row_index].val());
  }
  return kind_ == GoalText::Kind::maximize ? -result : result;
}

std::vector<double> Goal::corner_ranking(std::span<const double> design,
                                         std::span<const double> simulated) const {
  const auto count = static_cast<int>(simulated.size());
  std::vector<Dual> seeded;
  seeded.reserve(count);
  for (int index = 0; index < count; ++index) seeded.emplace_back(count, index, simulated[index]);
  const std::vector<Dual> rows =
      respond(std::vector<Dual>(design.begin(), design.end()), seeded).rows;
  std::vector<double> result(count, -HUGE_VAL);
  for (int row = 0; row < std::ssize(rows); ++row) {
    const bool is_two_sided = row < objective_row_count_
                                  ? kind_ == GoalText::Kind::match
                                  : constraints_[row - objective_row_count_].equality;
    const double excess = is_two_sided ? std::abs(rows[row].val()) : rows[row].val();
    for (int index = 0; index < count; ++index) {
      if (rows[row].dx(index) != 0)
        result[index] = std::max(result[index], excess / std::abs(rows[row].dx(index)));
    }
  }
  return result;
}

}  // namespace fluxmap
