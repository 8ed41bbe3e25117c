#include <fmt/format.h>

#include <algorithm>

#include "core/text/spelling.h"
#include "core/warnings.h"
#include "optimizers/decomposition/architectures.h"
#include "study/architectures/architecture.h"
#include "study/architectures/open_system.h"
#include "study/case.h"
#include "study/case_model.h"
#include "study/distributed/concurrent_view.h"
#include "study/input/goal_text.h"
#include "study/kinked_outputs.h"
#include "study/objectives.h"
#include "study/sweep_check.h"

namespace fluxmap::study {
namespace {

/// Whether a level below the finest gives an output, in a length that fits.
bool gives(const CaseModel& level, const GoalNames::OutputName& wanted, int corners) {
  const auto found = std::ranges::find(level.outputs(), wanted.name, &GoalNames::OutputName::name);
  return found != level.outputs().end() && found->count == wanted.count &&
         (level.corners() == 1 || level.corners() == corners);
}

void check_levels_give(const Goal& goal, const std::vector<std::shared_ptr<CaseModel>>& levels) {
  for (const auto& level : std::span(levels).subspan(1)) {
    const std::vector<std::string>& points = level->grid().operating_points();
    if (const auto& wanted = levels.front()->grid().operating_points();
        !points.empty() && !wanted.empty() && points != wanted) {
      throw InputError(level->origin(),
                       fmt::format("give it the operating points of '{}', in the same order",
                                   levels.front()->name()));
    }
    for (const GoalNames::OutputName& output : goal.simulated()) {
      if (gives(*level, output, goal.corners())) continue;
      throw InputError(
          level->origin(),
          fmt::format(
              "the goal needs the output '{}' with {} value(s) from every level. Add it to this "
              "model's outputs, with the sweep and the corners, or no corners, of '{}'",
              output.name, output.count, levels.front()->name()));
    }
  }
}

std::vector<std::string> hidden_variables(const Problem& problem, const CaseModel& finest) {
  std::vector<Dependence> strongest(problem.variables.size(), Dependence::none);
  std::vector<std::shared_ptr<const Goal>> goals{problem.goal};
  for (const Objective& objective : problem.objectives) goals.push_back(objective.goal);
  for (const auto& goal : goals) {
    for (const std::vector<Dependence>& part : {goal->dependence(), finest.dependence(*goal)}) {
      for (std::size_t index = 0; index < strongest.size(); ++index)
        strongest[index] = std::max(strongest[index], part[index]);
    }
  }
  std::vector<std::string> names;
  for (std::size_t index = 0; index < strongest.size(); ++index) {
    if (strongest[index] == Dependence::through_steps && !problem.variables[index].is_discrete())
      names.push_back(problem.variables[index].name);
  }
  return names;
}

Curvatures curvatures_at(CaseModel& model, const Goal& goal, std::span<const double> design) {
  const auto count = static_cast<int>(design.size());
  std::vector<HyperDual> seeded(count);
  for (int index = 0; index < count; ++index)
    seeded[index] = HyperDual(count, index, Dual(count, index, design[index]));
  const auto matrix_of = [&](const HyperDual& number) {
    std::vector<double> entries;
    for (int row = 0; row < count; ++row)
      std::ranges::copy(gradient_of(number.dx(row), count), std::back_inserter(entries));
    return entries;
  };
  const std::map<std::string, HyperDual> outputs = model.second_order_outputs(seeded);
  Curvatures result;
  for (const HyperDual& objective_row : goal.objective_rows_at(seeded, outputs))
    result.objectives.push_back(matrix_of(objective_row));
  for (const ConfigNode& state : model.simulator().states())
    result.states.push_back(matrix_of(outputs.at(state.name)));
  return result;
}

}  // namespace

GoalNames Case::goal_names(const std::vector<std::shared_ptr<CaseModel>>& levels) const {
  const std::shared_ptr<CaseModel>& finest = levels.front();
  const std::span others = std::span(levels).subspan(1);
  GoalNames names{names_of(variables_),
                  {},
                  finest->outputs(),
                  finest->corners(),
                  [finest](std::span<const double> design, const Request& request) {
                    return finest->evaluate_direct(design, request);
                  },
                  finest->grid().operating_points()};
  // A formula model stands in for a simulation, so its outputs count as such where each level has
  // its own.
  for (GoalNames::OutputName& output : names.outputs) {
    if (finest->kind() != "formula") continue;
    output.is_direct = std::ranges::any_of(others, [&](const auto& level) {
      return std::ranges::count(level->outputs(), output.name, &GoalNames::OutputName::name) == 0;
    });
  }
  // The goal sees the parameters as the finest model does.
  ConfigNode parameters;
  for (const ConfigNode* table :
       {document_.find("parameters"),
        document_.find("models")->find(finest->name())->find("parameters")}) {
    if (table != nullptr && !table->items.empty()) merge(parameters, *table);
  }
  // Of a state, the parameter is only the first guess.
  for (const ConfigNode& parameter : parameters.items) {
    const bool is_solved =
        commons_->states.contains(parameter.name) &&
        std::ranges::count(names.outputs, parameter.name, &GoalNames::OutputName::name) +
                std::ranges::count(names.variables, parameter.name) >
            0;
    if (!is_solved) names.parameters.emplace_back(parameter.name, parameter.as_formula());
  }
  if (finest != models_.front()) add_shared_outputs(names);
  return names;
}

void Case::add_goals(const std::vector<std::shared_ptr<CaseModel>>& levels,
                     Problem& problem) const {
  GoalNames names = goal_names(levels);
  const std::vector<NamedGoal> texts = read_goals(*document_.find("goal"));
  std::vector<const ConfigNode*> tables;
  tables.reserve(levels.size());
  for (const auto& level : levels) tables.push_back(document_.find("models")->find(level->name()));
  // A match gains nothing by it, and the states of a coupled model are no plain outputs.
  if (texts.front().goal.kind != GoalText::Kind::match && commons_->states.empty())
    inline_kinked_outputs(tables, names);
  set_goals(texts, names, problem);
  check_levels_give(*problem.goal, levels);
  for (const Objective& objective : problem.objectives) check_levels_give(*objective.goal, levels);
}

/// When a coarse model takes the lead, the outputs that serve every level still come from the
/// case's finest.
void Case::add_shared_outputs(GoalNames& names) const {
  const std::shared_ptr<CaseModel>& lender = models_.front();
  for (const GoalNames::OutputName& output : lender->outputs()) {
    if (output.is_direct &&
        std::ranges::count(names.outputs, output.name, &GoalNames::OutputName::name) == 0)
      names.outputs.push_back(output);
  }
  names.evaluate_direct = [own = names.evaluate_direct, lender](std::span<const double> design,
                                                                const Request& request) {
    Evaluation evaluation = own(design, request);
    Evaluation lent = lender->evaluate_direct(design, request);
    std::ranges::move(lent.outputs, std::back_inserter(evaluation.outputs));
    if (lent.failure) evaluation.failure = lent.failure;
    return evaluation;
  };
}

Problem Case::problem(const std::vector<std::string>& levels) const {
  if (!has_goal()) document_.refuse("there is nothing to optimise. Add a [goal], or use `eval`");
  if (variables_.empty())
    document_.refuse("there is nothing to vary. Add [variables], or use `eval`");
  for (const Variable& variable : variables_) {
    if (variable.start >= variable.min && variable.start <= variable.max) continue;
    throw InputError({.key = "--set " + variable.name},
                     fmt::format("{:g} is outside the bounds. Choose a start from {:g} to {:g}",
                                 variable.start, variable.min, variable.max));
  }
  Problem problem{variables_};
  std::vector<std::shared_ptr<CaseModel>> chosen;
  for (const std::string& name : levels.empty() ? levels_ : levels) {
    const auto& model = find_model(name, {.key = "--levels"});
    if (std::ranges::count(chosen, model) > 0)
      throw InputError({.key = "--levels"}, "a model may be only one level. Name it once");
    static_cast<void>(model->check(start()));
    chosen.push_back(model);
    const Simulator& simulator = model->simulator();
    const bool is_built_in = model->offers_gradient() && simulator.states().empty();
    problem.levels.push_back(
        {name, model, name == "coarse" ? derived_by_ : "", make_concurrent_view(model),
         is_built_in && !simulator.traits().is_expensive && model->kind() != "compiled",
         is_built_in || model->kind() == "spice"});
  }
  add_goals(chosen, problem);
  const std::shared_ptr<CaseModel>& finest = chosen.front();
  problem.decomposition = decompose(*this, finest->name());
  problem.hidden_variables = hidden_variables(problem, *finest);
  if (finest->points() == 1) problem.states = names_of(finest->simulator().states());
  if (finest->has_steps()) problem.fixed_point = finest;
  if (finest->has_second_derivatives() && finest == models_.front() && problem.objectives.empty()) {
    problem.curvatures = [finest, goal = problem.goal](std::span<const double> design) {
      return curvatures_at(*finest, *goal, design);
    };
  }
  if (chosen.size() > 1) {
    problem.coarse_variables = free_parameters(chosen[1], "free");
    problem.refit = free_parameters(chosen[1], "refit");
  }
  return problem;
}

Result Case::solve(const Problem& problem, const Options& options) const {
  Result result = problem.decomposition
                      ? optimizers::coordinate(architecture_of(document_).name, problem, options)
                      : optimize(problem, options);
  if (result.status == Status::converged && problem.objectives.empty()) {
    const std::shared_ptr<CaseModel>& finest = model(problem.levels.front().name);
    check_between_sweep_points(*this, *finest, goal_names({finest}), result);
  }
  std::vector<std::string> warnings;
  for (const NamedModel& level : problem.levels)
    add_warnings(model(level.name)->input_warnings(start()), warnings);
  add_warnings(result.warnings, warnings);
  result.warnings = std::move(warnings);
  return result;
}

}  // namespace fluxmap::study
