#include "api/mixed_levels.h"

#include <algorithm>

#include "api/case_level.h"
#include "api/probed_model.h"
#include "core/text/spelling.h"
#include "study/input/solve_text.h"
#include "study/input/toml_text.h"
#include "study/input/variable_text.h"
#include "study/objectives.h"

namespace fluxmap {

struct MixedProblem::Tables {
  study::ConfigNode document;
};

namespace {

/// The outputs of the finest level that is of a case. Unless that is the finest of all, each level
/// has to give them all itself.
std::optional<GoalNames> names_from_a_case(const std::vector<NamedModel>& levels) {
  for (const NamedModel& level : levels) {
    const auto* of_case = dynamic_cast<const CaseLevel*>(level.model.get());
    if (of_case == nullptr) continue;
    GoalNames names = of_case->goal_names();
    if (&level == &levels.front()) return names;
    for (GoalNames::OutputName& output : names.outputs) output.is_direct = false;
    return GoalNames{.parameters = names.parameters,
                     .outputs = names.outputs,
                     .operating_points = names.operating_points};
  }
  return std::nullopt;
}

/// The problem's own parameters and variables go before those of a case.
void take_parameters(const study::ConfigNode* parameters, GoalNames& names) {
  std::erase_if(names.parameters, [&](const auto& parameter) {
    return std::ranges::count(names.variables, parameter.first) > 0 ||
           (parameters != nullptr && parameters->find(parameter.first) != nullptr);
  });
  if (parameters == nullptr) return;
  for (const study::ConfigNode& parameter : parameters->items)
    names.parameters.emplace_back(parameter.name, parameter.as_formula());
}

}  // namespace

MixedProblem::MixedProblem(std::string_view tables, const std::string& file)
    : tables_(new Tables{study::parse_toml(tables, file)}) {
  const study::ConfigNode& document = tables_->document;
  Tape tape;
  Scope scope(tape);
  study::Inputs constants(scope);
  for (const study::ConfigNode& parameter : document.find("parameters")->as_table()) {
    parameter.check_name();
    scope.define(parameter.name, parameter.as_formula());
  }
  for (const study::ConfigNode& variable : document.find("variables")->as_table()) {
    variable.check_name();
    variables_.push_back(study::read_variable(variable, scope));
  }
  if (variables_.empty()) document.find("variables")->refuse("give at least one");
  options_ = study::read_options(document.find("solve"), constants);
}

MixedProblem::MixedProblem(const Case& study)
    : tables_(new Tables{study.state().described().document()}),
      variables_(study.variables()),
      options_(study.options()) {
  static_cast<void>(study.state().described().problem());
}

Result MixedProblem::solve(const std::vector<MixedLevel>& levels, const Options& options) const {
  if (levels.empty()) throw InputError({.key = "levels"}, "give at least one model");
  const std::vector<study::NamedGoal> goals = study::read_goals(*tables_->document.find("goal"));
  Problem problem{variables_};
  for (const MixedLevel& level : levels) {
    const auto* of_case = std::get_if<ModelOfCase>(&level);
    problem.levels.push_back(
        {level_name(problem.levels.size()),
         of_case != nullptr ? std::make_shared<CaseLevel>(of_case->of, of_case->name, variables_)
                            : std::get<std::shared_ptr<Model>>(level)});
  }
  std::shared_ptr<ProbedModel> probed;
  std::optional<GoalNames> names = names_from_a_case(problem.levels);
  if (!names) {
    std::shared_ptr<Model>& coarsest = problem.levels.back().model;
    coarsest = probed = std::make_shared<ProbedModel>(coarsest, variables_);
    if (const auto& failure = probed->answer().failure) {
      return {.reason = "the model '" + problem.levels.back().name +
                        "' failed at every design that was tried: " + *failure,
              .method = options.method,
              .cost = std::nan(""),
              .evaluations = {{problem.levels.back().name, probed->uncounted()}}};
    }
    names.emplace();
    for (const Output& output : probed->answer().outputs)
      names->outputs.push_back({output.name, static_cast<int>(output.values.size())});
  }
  names->variables = names_of(variables_);
  take_parameters(tables_->document.find("parameters"), *names);
  study::set_goals(goals, *names, problem);
  Result result = optimize(problem, options);
  for (auto& [level, count] : result.evaluations)
    count += probed && level == problem.levels.back().name ? probed->uncounted() : 0;
  return result;
}

}  // namespace fluxmap
