#include "study/architectures/open_system.h"

#include <fmt/format.h>

#include <algorithm>

#include "study/input/goal_text.h"

namespace fluxmap::study {
namespace {

/// Why no architecture can take the case apart; empty if one can.
std::string obstacle_in(const Case& study, const CaseModel& model) {
  if (model.kind() != "coupled") return fmt::format("'{}' is no coupled model", model.name());
  if (!study.has_goal()) return "the case has no goal";
  if (model.points() > 1)
    return fmt::format("the states of '{}' differ over its sweep or its corners", model.name());
  const std::vector<NamedGoal> goals = read_goals(*study.document().find("goal"));
  if (goals.size() > 1 || goals.front().goal.kind == GoalText::Kind::match)
    return "the goal is not to minimise or to maximise one cost";
  for (const Variable& variable : study.variables()) {
    if (variable.is_discrete()) return fmt::format("'{}' takes only some values", variable.name);
  }
  return "";
}

}  // namespace

OpenSystem::OpenSystem(const Case& study, const std::string& level, const Origin& origin) {
  const auto refuse = [&](const std::string& reason) {
    throw InputError(
        origin,
        fmt::format("the disciplines cannot be optimised apart, because {}. Use mdf", reason));
  };
  if (const std::string obstacle = obstacle_in(study, *study.model(level)); !obstacle.empty())
    refuse(obstacle);
  model_ = study.model(level)->clone();
  system_ = &model_->coupled_system();
  layout_ = find_partition(*model_, read_goals(*study.document().find("goal")).front().goal);
  if (layout_.disciplines.size() < 3) refuse("the goal and the states use fewer than two of them");
  memories_.resize(layout_.disciplines.size());
}

void OpenSystem::fill_results(int group, Values& values) {
  constexpr std::size_t max_remembered = 8;
  const Discipline& discipline = system_->disciplines[layout_.disciplines[group]];
  auto& [answers, simulation, wants_finer] = memories_[group];
  auto known =
      std::ranges::find(answers, discipline.inputs_at(values), &Discipline::Answer::inputs);
  if (known == answers.end()) {
    answers.resize(std::min(answers.size(), max_remembered));
    answers.push_front(discipline.solve(
        discipline.inputs_at(values),
        {.gradient = true, .finer = std::exchange(wants_finer, false)}, simulation));
    known = answers.begin();
  }
  discipline.fill(*known, values, simulation);
}

std::vector<Dual> OpenSystem::rows_at(int group, std::span<const double> unknowns) {
  const auto count = static_cast<int>(unknowns.size());
  const auto variables = static_cast<int>(model_->variables().size());
  Values values = model_->values_before_simulation(unknowns.first(variables), count);
  const auto seed = [&] {
    for (int axis = variables; axis < count; ++axis)
      values[layout_.slots[axis]] = Dual(count, axis, unknowns[axis]);
  };
  seed();
  if (group > 0) fill_results(group, values);
  // Formulas read a result that is an unknown from its target. Its equation takes the true one.
  const Values filled = values;
  seed();
  system_->tape->run(Stage::simulated, values);
  std::vector<Dual> rows;
  for (const PartitionLayout::Term& term : layout_.rows[group]) {
    rows.emplace_back(term.factor * values[term.slot]);
    if (term.is_result) rows.back() -= filled[term.slot];
    if (!is_finite(rows.back())) throw SimulationError("a formula has no finite value or slope");
  }
  return rows;
}

/// A field is only unsafe beside itself, but a program may share its files with another.
bool OpenSystem::is_concurrent() const {
  return std::ranges::all_of(system_->disciplines, [](const Discipline& discipline) {
    const SimulatorTraits traits = discipline.model().traits();
    return !discipline.simulates() || traits.is_thread_safe ||
           (traits.keeps_meshes && traits.ranks != Ranks::all);
  });
}

void OpenSystem::refine() {
  for (std::size_t group = 1; group < memories_.size(); ++group) {
    memories_[group].answers.clear();
    memories_[group].wants_finer =
        system_->disciplines[layout_.disciplines[group]].model().can_refine();
  }
}

std::map<std::string, long> OpenSystem::solves() const {
  std::map<std::string, long> counts;
  for (const Memory& memory : memories_)
    add_discipline_counts({.statistics = memory.simulation.statistics}, counts);
  return counts;
}

void OpenSystem::wrap_models(
    const std::function<std::shared_ptr<Model>(const std::shared_ptr<CaseModel>&)>& wrap) {
  for (Discipline& discipline : system_->disciplines) {
    if (discipline.simulates() && discipline.model().traits().is_expensive)
      discipline.solve_through(wrap(discipline.shared_model()));
  }
}

}  // namespace fluxmap::study
