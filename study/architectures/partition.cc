#include "study/architectures/partition.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace fluxmap::study {
namespace {

using RowKind = Partition::Row::Kind;
using UnknownKind = Partition::Unknown::Kind;
using Term = PartitionLayout::Term;

/// Takes a sum apart, through its constant factors.
std::vector<Term> terms_of(const Tape& tape, const Term& whole) {
  std::map<Slot, Tape::Instruction> made_by;
  for (const Tape::Instruction& step : tape.instructions()) made_by.emplace(step.result, step);
  const auto is_constant = [&](Slot slot) { return tape.stage(slot) == Stage::constant; };
  // Operands stand before their results, so the last slot has all its factors when it is reached.
  std::map<Slot, double> open{{whole.slot, whole.factor}};
  std::vector<Term> terms;
  while (!open.empty()) {
    const auto [slot, factor] = *open.rbegin();
    open.erase(slot);
    const auto step = made_by.find(slot);
    const std::string_view name =
        step != made_by.end() ? operations()[step->second.operation].name : "";
    const Slot first = name.empty() ? slot : step->second.first;
    const Slot second = name.empty() ? slot : step->second.second;
    if (name == "+" || name == "-") {
      open[first] += factor;
      open[second] += name == "+" ? factor : -factor;
    } else if ((name == "*" || name == "/") && is_constant(second)) {
      open[first] += factor * std::pow(tape.constant_value(second), name == "*" ? 1 : -1);
    } else if (name == "*" && is_constant(first)) {
      open[second] += factor * tape.constant_value(first);
    } else if (!is_constant(slot) && factor != 0) {
      terms.insert(terms.begin(), {slot, factor});
    }
  }
  return terms;
}

Partition::Group empty_group_of(const Discipline& discipline) {
  const CaseModel& model = discipline.model();
  return {.name = model.name(),
          .is_expensive = discipline.simulates() && model.traits().is_expensive,
          .noise = discipline.simulates() ? model.noise() : 0};
}

class Partitioner {
 public:
  Partitioner(CaseModel& model, const GoalText& goal)
      : system_(&model.coupled_system()), variables_(static_cast<int>(model.variables().size())) {
    for (int index = 0; index < variables_; ++index) {
      const Variable& variable = model.variables()[index];
      add_unknown({variable.name, UnknownKind::variable, variable.min, variable.max},
                  model.variable_slots()[index]);
    }
    add_goal(model.scope(), goal);
    for (const CoupledSystem::State& state : system_->states) {
      const Variable& bounds = state.feed.variable;
      rows_.push_back({{bounds.name, RowKind::coupling}, {state.residual}, unknown_count()});
      add_unknown({bounds.name, UnknownKind::state, bounds.min, bounds.max}, state.slot);
    }
  }

  PartitionLayout take() {
    make_joined_results_unknowns();
    for (Entry& row : rows_) trace(row);
    // The equations come first, since a row without a result goes to where its states are given.
    for (const bool is_equation : {true, false}) {
      for (Entry& row : rows_) {
        if ((row.gives >= 0) != is_equation) continue;
        if (row.group == 0) row.group = group_of_formula(row);
        if (is_equation) unknowns()[row.gives].owner = row.group;
      }
    }
    gather_groups();
    return std::move(layout_);
  }

 private:
  /// Until the groups are gathered, discipline `i` is group `i + 1`.
  struct Entry {
    Partition::Row row;
    Term term;
    /// The unknown whose equation it is.
    int gives = -1;
    int group = 0;
  };

  std::vector<Partition::Unknown>& unknowns() { return layout_.partition.unknowns; }
  [[nodiscard]] int unknown_count() const { return static_cast<int>(layout_.slots.size()); }
  [[nodiscard]] int discipline_count() const {
    return static_cast<int>(system_->disciplines.size());
  }

  void add_unknown(Partition::Unknown unknown, Slot slot) {
    unknowns().push_back(std::move(unknown));
    layout_.slots.push_back(slot);
  }

  void add_goal(Scope& scope, const GoalText& goal) {
    scope.allow_lists({});
    const Slots costs = scope.compile(goal.objective.root, goal.objective.origin);
    if (costs.size() > 1)
      throw InputError(goal.objective.origin,
                       "the disciplines cannot share out the worst of a list. Use mdf");
    for (const Term& term : terms_of(
             *system_->tape, {costs.front(), goal.kind == GoalText::Kind::maximize ? -1.0 : 1.0}))
      rows_.push_back({{"", RowKind::cost}, term});
    for (const auto& [text, comparison] : goal.constraints) {
      const Origin& origin = comparison.left.origin;
      for (const Slot slot : scope.combine("-", scope.compile(comparison.left.root, origin),
                                           scope.compile(comparison.right.root, origin), origin))
        rows_.push_back(
            {{text, comparison.equality ? RowKind::equality : RowKind::inequality}, {slot}});
    }
  }

  /// Each as its discipline and its place there, but for those that are unknowns.
  [[nodiscard]] std::vector<std::pair<int, int>> results_in(Slot slot) const {
    const std::vector<bool> is_source = system_->tape->sources_of({&slot, 1});
    std::vector<std::pair<int, int>> found;
    for (int index = 0; index < discipline_count(); ++index) {
      const Slots& results = system_->disciplines[index].results();
      for (int result = 0; result < std::ssize(results); ++result) {
        if (is_source[results[result]] && std::ranges::count(layout_.slots, results[result]) == 0)
          found.emplace_back(index, result);
      }
    }
    return found;
  }

  /// No row may need two disciplines to be solved.
  void make_joined_results_unknowns() {
    for (std::size_t index = 0; index < rows_.size();
         ++index) {  // NOLINT(modernize-loop-convert): it grows
      const auto results = results_in(rows_[index].term.slot);
      if (results.empty() || results.front().first == results.back().first) continue;
      for (const auto& [discipline, result] : results) {
        const Discipline& giver = system_->disciplines[discipline];
        const Slot slot = giver.results()[result];
        rows_.push_back({{giver.name_of(result), RowKind::coupling},
                         {slot, 1, true},
                         unknown_count(),
                         discipline + 1});
        add_unknown({giver.name_of(result), UnknownKind::result, -HUGE_VAL, HUGE_VAL}, slot);
      }
    }
  }

  [[nodiscard]] std::vector<int> unknowns_in(const Slots& slots) const {
    const std::vector<bool> is_source = system_->tape->sources_of(slots);
    std::vector<int> found;
    for (int axis = 0; axis < unknown_count(); ++axis) {
      if (is_source[layout_.slots[axis]]) found.push_back(axis);
    }
    return found;
  }

  /// Finds a row's discipline, if it has a result, and all that it depends on.
  void trace(Entry& entry) {
    Slots slots{entry.term.slot};
    std::vector<std::string> names;
    for (const int axis : unknowns_in(slots)) names.push_back(unknowns()[axis].name);
    for (const auto& [discipline, result] : results_in(entry.term.slot)) {
      entry.group = discipline + 1;
      names.push_back(system_->disciplines[discipline].name_of(result));
    }
    if (entry.row.kind == RowKind::cost)
      entry.row.text = fmt::format("the cost in {}", fmt::join(names, ", "));
    if (entry.group > 0)
      std::ranges::copy(system_->disciplines[entry.group - 1].inputs(), std::back_inserter(slots));
    entry.row.unknowns = unknowns_in(slots);
    if (entry.group == 0) return;
    for (const int axis : entry.row.unknowns) users_[axis].insert(entry.group);
  }

  /// That of its local variables or, if it has none, of its couplings; the system's if they differ.
  int group_of_formula(const Entry& entry) {
    std::set<int> by_variables;
    std::set<int> by_couplings;
    for (const int axis : entry.row.unknowns) {
      if (axis < variables_ && users_[axis].size() == 1) by_variables.insert(*users_[axis].begin());
      if (axis >= variables_ && entry.gives < 0) by_couplings.insert(unknowns()[axis].owner);
    }
    const std::set<int>& groups = by_variables.empty() ? by_couplings : by_variables;
    return groups.size() == 1 ? *groups.begin() : 0;
  }

  void gather_groups() {
    std::ranges::stable_sort(rows_, {}, [](const Entry& entry) { return entry.gives; });
    std::vector<Partition::Group>& groups = layout_.partition.groups;
    std::vector<std::set<int>> users(unknown_count());
    for (int old = 0; old <= discipline_count(); ++old) {
      if (old > 0 && std::ranges::count(rows_, old, &Entry::group) == 0) continue;
      const auto number = static_cast<int>(groups.size());
      Partition::Group& group = groups.emplace_back(
          old > 0 ? empty_group_of(system_->disciplines[old - 1]) : Partition::Group{"shared"});
      layout_.disciplines.push_back(old - 1);
      layout_.rows.emplace_back();
      for (const Entry& entry : rows_) {
        if (entry.group != old) continue;
        group.rows.push_back(entry.row);
        layout_.rows.back().push_back(entry.term);
        if (entry.gives >= 0) unknowns()[entry.gives].owner = number;
        for (const int axis : entry.row.unknowns) users[axis].insert(number);
      }
    }
    for (int axis = 0; axis < unknown_count(); ++axis) {
      for (const int group : users[axis]) groups[group].unknowns.push_back(axis);
      users[axis].erase(0);
      if (axis < variables_ && users[axis].size() == 1)
        unknowns()[axis].owner = *users[axis].begin();
    }
  }

  const CoupledSystem* system_;
  int variables_;
  PartitionLayout layout_;
  std::vector<Entry> rows_;
  /// By unknown: the groups whose rows with a result depend on it.
  std::map<int, std::set<int>> users_;
};

}  // namespace

PartitionLayout find_partition(CaseModel& model, const GoalText& goal) {
  return Partitioner(model, goal).take();
}

Json describe(const Partition& partition) {
  Json all = Json::array();
  for (const Partition::Group& group : partition.groups) {
    Json own{{"name", group.name}};
    for (const char* key : {"variables", "couplings", "costs", "constraints"})
      own[key] = Json::array();
    for (const Partition::Unknown& unknown : partition.unknowns) {
      if (&partition.groups[unknown.owner] == &group)
        own[unknown.kind == UnknownKind::variable ? "variables" : "couplings"].push_back(
            unknown.name);
    }
    for (const Partition::Row& row : group.rows) {
      Json& list = own[row.kind == RowKind::cost ? "costs" : "constraints"];
      if (row.kind != RowKind::coupling && std::count(list.begin(), list.end(), row.text) == 0)
        list.push_back(row.text);
    }
    all.push_back(std::move(own));
  }
  return all;
}

}  // namespace fluxmap::study
