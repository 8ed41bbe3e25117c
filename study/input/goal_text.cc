#include "study/input/goal_text.h"

namespace fluxmap::study {

const TableSchema& goal_section() {
  using enum Key::Type;
  static const TableSchema section{
      "[goal]",
      {{"match", table,
        "`output = target`; for a list, one target or a list. The cost is the norm of the miss "
        "over the norm of the targets."},
       {"minimize", any,
        "A formula; of a sweep, the largest entry counts. A list of formulas, or `maximize` beside "
        "it, makes several objectives."},
       {"maximize", any, "Likewise; of a sweep, the smallest entry counts."},
       {"subject_to", list,
        "Texts with `<=`, `>=` or `==`. Each holds for every entry of a list."}}};
  return section;
}

std::vector<NamedGoal> read_goals(const ConfigNode& entry) {
  const Table table(entry, goal_section());
  GoalText goal;
  for (const ConfigNode& constraint : table.items("subject_to")) {
    goal.constraints.emplace_back(constraint.as_text(),
                                  parse_comparison(constraint.text, constraint.origin));
  }
  if (table.find("match") != nullptr ||
      (table.find("minimize") == nullptr && table.find("maximize") == nullptr)) {
    const ConfigNode& match = table.one_of({"match", "minimize", "maximize"});
    goal.kind = GoalText::Kind::match;
    if (match.items.empty()) match.refuse("name at least one output and its target");
    for (const ConfigNode& target : match.items) {
      goal.targets.push_back(
          {{{.kind = Expression::Kind::name, .text = target.name}, target.origin}, {}});
      for (const ConfigNode& value : target.one_or_many())
        goal.targets.back().values.push_back(value.as_formula());
    }
    return {{"", goal}};
  }
  std::vector<NamedGoal> goals;
  for (const ConfigNode& aim : entry.items) {
    if (aim.name == "subject_to") continue;
    if (aim.one_or_many().empty()) aim.refuse("name at least one formula");
    goal.kind = aim.name == "minimize" ? GoalText::Kind::minimize : GoalText::Kind::maximize;
    for (const ConfigNode& objective : aim.one_or_many()) {
      goal.objective = objective.as_formula();
      goals.push_back({objective.text, goal});
    }
  }
  return goals;
}

}  // namespace fluxmap::study
