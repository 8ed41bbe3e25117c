#include "study/models/coupled/system.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/text/spelling.h"
#include "study/models/coupled/states.h"

namespace fluxmap::study {
namespace {

/// With no bounds, and sizes that follow its value.
Variable unbounded(const std::string& name) { return {name, -HUGE_VAL, HUGE_VAL, 0, true}; }

}  // namespace

std::vector<Key> CoupledSystem::keys() {
  using enum Key::Type;
  return {{"disciplines", list, "Other models of the case, of any kind."},
          {"states", table,
           "The unknowns, in the order of a sweep. Each discipline sees them as parameters."},
          {"solver",
           text,
           "Default: `gauss-seidel`, unless a state has a `residual`.",
           false,
           {"gauss-seidel", "newton"}},
          {"tolerance", formula,
           "Of the states, relative. Default: the noise of the disciplines in the loop, or 1e-11."},
          {"max_iterations", formula, "Default 50."},
          {"feeds", table, "`variable = formula`: what the disciplines get in its place."}};
}

CoupledSystem::CoupledSystem(const SimulatorContext& setting)
    : tape(&setting.inputs.scope().tape()) {
  Scope& scope = setting.inputs.scope();
  for (const ConfigNode& state : setting.table.items("states")) define_state(state, setting);
  build_disciplines(setting);
  scope.offer_calls({"result"}, [this](const Expression& call, const Origin& origin) {
    return compile_result(call, origin);
  });
  for (State& state : states) compile_equation(state, scope);
  choose_solver(setting);
}

Slots CoupledSystem::simulated_slots() const {
  Slots slots;
  for (const State& state : states) slots.push_back(state.slot);
  for (const Discipline& discipline : disciplines)
    std::ranges::copy(discipline.results(), std::back_inserter(slots));
  return slots;
}

void CoupledSystem::define_state(const ConfigNode& entry, const SimulatorContext& setting) {
  Scope& scope = setting.inputs.scope();
  if (setting.table["outputs"].find(entry.name) != nullptr)
    entry.refuse("a state is an output by itself. Remove it from `outputs`");
  scope.forget(entry.name);
  const Slot start = setting.inputs.add(first_guess(entry, setting.names));
  State state{{unbounded(entry.name), entry}, scope.tape().input(Stage::simulated), start};
  Variable& variable = state.feed.variable;
  if (const ConfigNode* min = entry.find("min"))
    variable.min = scope.compile_constant(min->as_formula());
  if (const ConfigNode* max = entry.find("max"))
    variable.max = scope.compile_constant(max->as_formula());
  if (variable.min >= variable.max) entry.refuse("min must be less than max");
  variable.start = tape->constant_value(start);
  double usual = std::abs(variable.start);
  if (usual == 0)
    usual = std::isfinite(variable.max - variable.min) ? variable.max - variable.min : 1;
  state.feed.min_size = variable.min > 0 ? variable.min : usual / 100;
  scope.define(entry.name, entry.origin, [slot = state.slot] { return Slots{slot}; });
  states.push_back(std::move(state));
}

void CoupledSystem::build_disciplines(const SimulatorContext& setting) {
  const Table& table = setting.table;
  std::vector<DisciplineInput> feeds;
  for (const State& state : states) feeds.push_back(state.feed);
  for (const ConfigNode& entry : setting.variables) {
    const auto is_it = [&](const DisciplineInput& feed) { return feed.entry.name == entry.name; };
    if (std::ranges::none_of(feeds, is_it))
      feeds.push_back(
          {*std::ranges::find(setting.case_context.variables, entry.name, &Variable::name), entry});
  }
  for (const ConfigNode& entry : names_set_by_grid(table.entry()))
    feeds.push_back({unbounded(entry.name), entry});
  for (const ConfigNode& entry : table.items("feeds")) {
    if (std::ranges::count(setting.variables, entry.name, &ConfigNode::name) == 0)
      entry.refuse("there is no such variable. " +
                   suggest(entry.name, names_of(setting.variables)));
  }
  Scope& scope = setting.inputs.scope();
  for (const ConfigNode& name : table.items("disciplines")) {
    if (std::ranges::count(table.items("disciplines"), name.text, &ConfigNode::text) > 1)
      name.refuse("it is named twice. Keep one");
    Discipline& discipline = disciplines.emplace_back(name, feeds, setting);
    discipline.connect([&](const DisciplineInput& feed) {
      const auto other =
          std::ranges::find(table.items("feeds"), feed.entry.name, &ConfigNode::name);
      return other != table.items("feeds").end()
                 ? setting.inputs.add(*other)
                 : scope.look_up(feed.entry.name, feed.entry.origin).front();
    });
    // So that they count as used.
    for (const ConfigNode& own : table.items("parameters")) {
      if (discipline.model().uses(own.name)) scope.look_up(own.name, own.origin);
    }
  }
}

Slot CoupledSystem::compile_result(const Expression& call, const Origin& origin) {
  std::span<const Expression> words = call.arguments;
  double entry = 0;
  if (!words.empty() && words.back().kind == Expression::Kind::number) {
    entry = words.back().number >= 1 ? words.back().number : NAN;
    words = words.first(words.size() - 1);
  }
  if (words.empty() || words.size() > 2 || entry != std::round(std::min(entry, 1e9)) ||
      std::ranges::count(words, Expression::Kind::name, &Expression::kind) != std::ssize(words)) {
    throw InputError(origin,
                     "write result(output) or result(discipline, output), and for a list add the "
                     "entry, counted from 1");
  }
  const std::string& output = words.back().text;
  std::vector<Discipline*> givers;
  std::vector<std::string> offered;
  for (Discipline& discipline : disciplines) {
    if (words.size() == 2 && discipline.model().name() != words.front().text) continue;
    const std::vector<std::string> own = names_of(discipline.model().outputs());
    offered.insert(offered.end(), own.begin(), own.end());
    if (std::ranges::count(own, output) > 0) givers.push_back(&discipline);
  }
  if (givers.size() == 1) return givers.front()->offer(output, static_cast<int>(entry), origin);
  if (givers.size() > 1) {
    throw InputError(
        origin, fmt::format("several disciplines give '{0}'. Say which, as in result({1}, {0})",
                            output, givers.front()->model().name()));
  }
  throw InputError(origin, fmt::format("no discipline {}gives '{}'. {}",
                                       words.size() == 2 ? "of that name " : "", output,
                                       offered.empty() ? "Name its model in `disciplines`"
                                                       : suggest(output, offered)));
}

void CoupledSystem::compile_equation(State& state, Scope& scope) {
  const ConfigNode* residual = state.feed.entry.find("residual");
  const Formula formula =
      (residual != nullptr ? *residual : equals_of(state.feed.entry)).as_formula();
  state.residual = scope.compile(formula.root, formula.origin).front();
  if (residual == nullptr) {
    state.equals = state.residual;
    state.residual = scope.tape().apply("-", state.slot, *state.equals);
  }
  const std::vector<bool> needed = tape->sources_of({&state.residual, 1});
  for (int index = 0; index < std::ssize(disciplines); ++index) {
    if (std::ranges::any_of(disciplines[index].results(), [&](Slot slot) { return needed[slot]; }))
      state.sources.push_back(index);
  }
}

void CoupledSystem::choose_solver(const SimulatorContext& setting) {
  const Table& table = setting.table;
  uses_newton = table.text_or("solver", "") == "newton";
  for (const State& state : states) {
    if (!state.equals && table.text_or("solver", "") == "gauss-seidel")
      table["solver"].refuse(
          fmt::format("'{}' has a residual, which needs \"newton\"", state.feed.entry.name));
    uses_newton |= !state.equals;
    for (const int source : state.sources) {
      if (disciplines[source].simulates())
        tolerance = std::max(tolerance, disciplines[source].model().noise());
    }
  }
  if (const ConfigNode* entry = table.find("tolerance"))
    tolerance = setting.inputs.constant(*entry, 1e-15, 0.1);
  if (const ConfigNode* entry = table.find("max_iterations"))
    max_iterations = setting.inputs.whole_number(*entry, 1, 100'000);
}

}  // namespace fluxmap::study
