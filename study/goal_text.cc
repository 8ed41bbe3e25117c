#include "study/goal_text.h"

namespace fluxmap::study {

const Section& goal_section() {
  using enum Key::Type;
  static const Section section{
      "[goal]",
      {{"match", table,
        "`output = target`; for a list, one target or a list. The cost is the norm of the miss "
        "over the norm of the targets."},
       {"minimize", formula, "A formula. Of a list, the largest entry counts."},
       {"maximize", formula, "A formula. Of a list, the smallest entry counts."},
       {"subject_to", list,
        "Texts with `<=`, `>=` or `==`. Each holds for every entry of a list."}}};
  return section;
}

GoalText read_goal(const Entry& entry) {
  const Table table(entry, goal_section());
  const Entry& aim = table.one_of({"match", "minimize", "maximize"});
  GoalText goal;
  if (aim.name == "match") {
    goal.kind = GoalText::Kind::match;
    if (aim.items.empty()) aim.refuse("name at least one output and its target");
    for (const Entry& target : aim.items) {
      goal.targets.push_back(
          {{{.kind = Expression::Kind::name, .text = target.name}, target.origin}, {}});
      for (const Entry& value : target.one_or_many())
        goal.targets.back().values.push_back(value.as_formula());
    }
  } else {
    goal.kind = aim.name == "minimize" ? GoalText::Kind::minimize : GoalText::Kind::maximize;
    goal.objective = aim.as_formula();
  }
  for (const Entry& constraint : table.items("subject_to")) {
    goal.constraints.emplace_back(constraint.as_text(),
                                  parse_comparison(constraint.text, constraint.origin));
  }
  return goal;
}

}  // namespace fluxmap::study
