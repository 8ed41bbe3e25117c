#include "study/objectives.h"

#include <fmt/format.h>

namespace fluxmap::study {
namespace {

GoalText limited_by(GoalText first, const NamedGoal& second, double limit) {
  const Formula& objective = second.goal.objective;
  const Formula bound = constant_formula(limit, objective.origin);
  const bool is_least = second.goal.kind == GoalText::Kind::maximize;
  first.constraints.emplace_back(
      fmt::format("{} {} {:g}", second.text, is_least ? ">=" : "<=", limit),
      is_least ? Comparison{bound, objective} : Comparison{objective, bound});
  return first;
}

GoalText blended(GoalText first, const GoalText& second, const std::vector<Blend>& blends) {
  const auto call = [](const char* name, std::vector<Expression> arguments) {
    return Expression{Expression::Kind::call, name, 0, std::move(arguments)};
  };
  const auto number = [&](double value) { return constant_formula(value, {}).root; };
  // Of a list, the worst entry counts.
  const auto term = [&](double factor, const GoalText& goal) {
    const char* worst = goal.kind == GoalText::Kind::maximize ? "min" : "max";
    return factor == 0 ? number(0)
                       : call("*", {number(factor), call(worst, {goal.objective.root})});
  };
  std::vector<Expression> sums;
  sums.reserve(blends.size());
  for (const Blend& blend : blends) {
    sums.push_back(call("+", {call("+", {term(blend.first, first), term(blend.second, second)}),
                              number(blend.offset)}));
  }
  first.objective.root = call("max", std::move(sums));
  first.kind = GoalText::Kind::minimize;
  return first;
}

}  // namespace

void set_goals(const std::vector<NamedGoal>& texts, const GoalNames& names, Problem& problem) {
  for (const auto& [text, goal] : texts)
    problem.objectives.push_back({text, std::make_shared<Goal>(goal, names)});
  problem.goal = problem.objectives.front().goal;
  if (texts.size() == 1) return problem.objectives.clear();
  problem.limited_goal = [names, texts](double limit) {
    return std::make_shared<Goal>(limited_by(texts[0].goal, texts[1], limit), names);
  };
  problem.blended_goal = [names, texts](const std::vector<Blend>& blends) {
    return std::make_shared<Goal>(blended(texts[0].goal, texts[1].goal, blends), names);
  };
}

}  // namespace fluxmap::study
