#include "core/formula/scope.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/constants.h"
#include "core/text/spelling.h"

namespace fluxmap {
namespace {

constexpr int deepest_chain = 2500;

bool is_reduction(const Expression& call) {
  const std::string& name = call.text;
  return call.arguments.size() == 1 &&
         (name == "min" || name == "max" || name == "mean" || name == "sum" || name == "rms");
}

}  // namespace

Scope::Scope(Tape& tape) : tape_(&tape) {
  define("pi", constant_formula(pi, {}));
  define("mu0", constant_formula(mu0, {}));
}

void Scope::define(const std::string& name, Formula formula) {
  const Origin origin = formula.origin;
  define(name, origin,
         [this, formula = std::move(formula)] { return compile(formula.root, formula.origin); });
}

void Scope::define(const std::string& name, const Origin& origin, std::function<Slots()> compile) {
  const auto [entry, is_new] = entries_.try_emplace(name, Definition{origin, std::move(compile)});
  if (is_new) return;
  const Origin& first = entry->second.origin;
  throw InputError(origin, first.key.empty()
                               ? fmt::format("'{}' is a built-in constant. Rename it", name)
                               : fmt::format("the name '{}' is taken by {} on line {}. Rename one",
                                             name, first.key, first.line));
}

void Scope::offer_calls(std::vector<std::string> names, CallHandler handler) {
  offer_list_calls(std::move(names),
                   [handler = std::move(handler)](const Expression& call, const Origin& origin) {
                     const std::optional<Slot> slot = handler(call, origin);
                     return slot ? std::optional(Slots{*slot}) : std::nullopt;
                   });
}

void Scope::offer_list_calls(std::vector<std::string> names, ListCallHandler handler) {
  call_names_ = std::move(names);
  call_handler_ = std::move(handler);
}

Slots Scope::as_list(Slots slots) {
  if (slots.size() > 1) return slots;
  // A slot of its own, since the same value may stand elsewhere as a number.
  const Slot copy = tape_->apply("+", slots.front(), tape_->constant(0));
  short_lists_.insert(copy);
  return {copy};
}

bool Scope::is_used(const std::string& name) const { return entries_.at(name).slots.has_value(); }

Slots Scope::look_up(const std::string& name, const Origin& origin) {
  if (const auto local = locals_.find(name); local != locals_.end())
    return {tape_->constant(local->second)};
  const auto found = entries_.find(name);
  // Unlike `pi`, it came after cases had defined it for themselves.
  if (found == entries_.end() && name == "deg") return {tape_->constant(pi / 180)};
  if (found == entries_.end()) {
    std::vector<std::string> names;
    for (const auto& entry : entries_) names.push_back(entry.first);
    throw InputError(origin, fmt::format("unknown name '{}'. {}", name, suggest(name, names)));
  }
  Definition& entry = found->second;
  if (entry.slots) return *entry.slots;
  const auto loop = std::ranges::find(being_compiled_, name);
  if (loop != being_compiled_.end()) {
    throw InputError(entry.origin,
                     fmt::format("the formulas form a cycle: {} -> {}. Define one without the next",
                                 fmt::join(loop, being_compiled_.end(), " -> "), name));
  }
  being_compiled_.push_back(name);
  auto locals = std::exchange(locals_, {});
  entry.slots = entry.compile();
  locals_ = std::move(locals);
  being_compiled_.pop_back();
  return *entry.slots;
}

Slots Scope::compile(const Expression& expression, const Origin& origin) {
  if (expression.kind == Expression::Kind::number) return {tape_->constant(expression.number)};
  if (++depth_ > deepest_chain) {
    throw InputError(origin, fmt::format("formulas may build on one another {} steps deep at most",
                                         deepest_chain));
  }
  const bool is_name = expression.kind == Expression::Kind::name;
  Slots slots;
  if (is_name && expression.text.starts_with('@') && std::ranges::count(call_names_, "@") > 0) {
    slots = *call_handler_(expression, origin);
  } else {
    slots = is_name ? look_up(expression.text, origin) : compile_call(expression, origin);
  }
  --depth_;
  for (const Slot slot : slots) {
    if (branches_ == 0 && !std::isfinite(tape_->constant_value(slot))) {
      throw InputError(origin,
                       "the formula has no finite value. Look for a division by zero, or a root "
                       "or logarithm of a negative number");
    }
  }
  return slots;
}

Slot Scope::compile_input(const Expression& expression, const Origin& origin, Stage latest) {
  const Slots slots = compile(expression, origin);
  if (slots.size() != 1 || tape_->stage(slots.front()) > latest) {
    throw InputError(origin,
                     "this is needed before the model is solved, so it may use only variables "
                     "and parameters");
  }
  return slots.front();
}

double Scope::compile_constant(const Formula& formula) {
  const Slot slot = compile_input(formula);
  if (tape_->stage(slot) != Stage::constant) {
    throw InputError(formula.origin,
                     "this must not change with a variable or a sweep. Use a number or a "
                     "constant parameter");
  }
  return tape_->constant_value(slot);
}

Slots Scope::compile_call(const Expression& call, const Origin& origin) {
  if (std::ranges::count(call_names_, call.text) > 0) {
    if (auto slots = call_handler_(call, origin)) return std::move(*slots);
  }
  if (call.text == "if") return compile_if(call, origin);
  if (call.text == "[]") return compile_index(call, origin);
  const auto& arguments = call.arguments;
  if (is_reduction(call)) {
    const Slots list = compile(arguments.front(), origin);
    if (lists_allowed_ || is_list(list)) return {reduce(call.text, list)};
    throw InputError(
        origin, fmt::format("{}(list) reduces a sweep, and may stand only in [goal]", call.text));
  }
  const auto table = operations();
  const auto operation = std::ranges::find(table, call.text, &Operation::name);
  if (operation == table.end()) {
    std::vector<std::string> names = call_names_;
    for (const Operation& known : table) {
      if (is_plain_name(known.name)) names.emplace_back(known.name);
    }
    throw InputError(origin, fmt::format("no function '{}' is known here. {}", call.text,
                                         suggest(call.text, names)));
  }
  const bool takes_many = call.text == "min" || call.text == "max";
  if (takes_many ? arguments.empty() : std::ssize(arguments) != operation->arity) {
    throw InputError(origin, fmt::format("{} takes {} argument(s), not {}", call.text,
                                         operation->arity, arguments.size()));
  }
  Slots result = compile(arguments.front(), origin);
  if (call.text == "sin" || call.text == "cos" || call.text == "tan")
    angles_.emplace_back(result.front(), origin);
  if (operation->arity == 1) return combine(call.text, result, result, origin);
  for (std::size_t index = 1; index < arguments.size(); ++index) {
    result = combine(call.text, result, compile(arguments[index], origin), origin);
  }
  return result;
}

Slots Scope::compile_if(const Expression& call, const Origin& origin) {
  if (call.arguments.size() != 3)
    throw InputError(origin, "if takes three arguments, as in if(a < b, then, else)");
  const Slots condition = compile(call.arguments[0], origin);
  ++branches_;
  Slots then = compile(call.arguments[1], origin);
  Slots otherwise = compile(call.arguments[2], origin);
  --branches_;
  if (condition.size() == 1 && tape_->stage(condition.front()) == Stage::constant)
    return tape_->constant_value(condition.front()) != 0 ? then : otherwise;
  return combine("+", combine("?then", condition, then, origin),
                 combine("?else", condition, otherwise, origin), origin);
}

Slots Scope::compile_index(const Expression& call, const Origin& origin) {
  const Slots list = compile(call.arguments[0], origin);
  if (!lists_allowed_ && !is_list(list)) {
    throw InputError(origin,
                     "a model solves one point at a time, so an index picks a point only in "
                     "[goal]. Move the formula there");
  }
  const Expression& index = call.arguments[1];
  const bool is_name = index.kind == Expression::Kind::name;
  if (const auto point = std::ranges::find(operating_points_, index.text);
      is_name && point != operating_points_.end()) {
    const auto share = std::ssize(list) / std::ssize(operating_points_);
    if (list.size() % operating_points_.size() != 0) {
      throw InputError(origin, fmt::format("this has no value for each operating point. Put [{}] "
                                           "right after an output's name",
                                           index.text));
    }
    const auto first = list.begin() + (point - operating_points_.begin()) * share;
    return {first, first + share};
  }
  if (is_name && !operating_points_.empty() && !defines(index.text)) {
    throw InputError(origin, fmt::format("there is no operating point '{}'. {}", index.text,
                                         suggest(index.text, operating_points_)));
  }
  const double number = compile_constant({index, origin});
  if (number < 1 || number > static_cast<double>(list.size()) || number != std::round(number)) {
    throw InputError(origin, fmt::format("the index is {:g}. Give a whole number from 1 to {}",
                                         number, list.size()));
  }
  return {tape_->apply("+", list[static_cast<std::size_t>(number) - 1], tape_->constant(0))};
}

Slots Scope::combine(std::string_view operation, const Slots& first, const Slots& second,
                     const Origin& origin) {
  if (first.size() != second.size() && first.size() != 1 && second.size() != 1) {
    throw InputError(origin, fmt::format("lists of {} and {} values cannot be combined",
                                         first.size(), second.size()));
  }
  Slots result(std::max(first.size(), second.size()));
  for (std::size_t index = 0; index < result.size(); ++index) {
    result[index] =
        tape_->apply(operation, first[index % first.size()], second[index % second.size()]);
  }
  if (result.size() == 1 && (is_list(first) || is_list(second)))
    short_lists_.insert(result.front());
  return result;
}

Slot Scope::reduce(const std::string& reduction, Slots list) {
  if (reduction == "rms") {
    for (Slot& slot : list) slot = tape_->apply("*", slot, slot);
    const Slot mean_square = reduce("mean", list);
    return tape_->apply("sqrt", mean_square, mean_square);
  }
  const std::string operation = reduction == "min" || reduction == "max" ? reduction : "+";
  Slot result = list.front();
  if (short_lists_.contains(result)) result = tape_->apply("+", result, tape_->constant(0));
  for (std::size_t index = 1; index < list.size(); ++index) {
    result = tape_->apply(operation, result, list[index]);
  }
  if (reduction != "mean") return result;
  return tape_->apply("/", result, tape_->constant(static_cast<double>(list.size())));
}

}  // namespace fluxmap
