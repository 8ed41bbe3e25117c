#include "fluxmap/optimize.h"

#include <algorithm>
#include <utility>

#include "core/problem/goal.h"
#include "fluxmap/control.h"
#include "optimizers/optimize.h"

namespace fluxmap {
namespace {

using Function = std::function<std::map<std::string, double>(std::span<const double>)>;

class FunctionModel : public Model {
 public:
  explicit FunctionModel(Function function) : function_(std::move(function)) {}

  Evaluation evaluate(std::span<const double> design, const Request& /*request*/) override {
    Evaluation evaluation;
    try {
      for (const auto& [name, value] : function_(design))
        evaluation.outputs.push_back({name, {value}});
    } catch (const Interrupted&) {
      throw;
    } catch (const std::exception& error) {
      evaluation.failure = error.what();
    }
    return evaluation;
  }

 private:
  Function function_;
};

void require(bool holds, const std::string& key, const std::string& remedy) {
  if (!holds) throw InputError({.key = key}, remedy);
}

GoalText goal_of(const Task& task) {
  require(static_cast<int>(!task.match.empty()) + static_cast<int>(!task.minimize.empty()) +
                  static_cast<int>(!task.maximize.empty()) ==
              1,
          "task", "give exactly one of match, minimize and maximize");
  GoalText goal{GoalText::Kind::match};
  for (const auto& [output, target] : task.match) {
    const Origin origin{.key = "match." + output};
    goal.targets.push_back({{{.kind = Expression::Kind::name, .text = output}, origin},
                            {constant_formula(target, origin)}});
  }
  if (!task.minimize.empty())
    goal = {GoalText::Kind::minimize, {}, parse_formula(task.minimize, {.key = "minimize"})};
  if (!task.maximize.empty())
    goal = {GoalText::Kind::maximize, {}, parse_formula(task.maximize, {.key = "maximize"})};
  for (const std::string& text : task.subject_to)
    goal.constraints.emplace_back(text, parse_comparison(text, {.key = "subject_to"}));
  return goal;
}

}  // namespace

std::shared_ptr<Model> model_of(Function function) {
  return std::make_shared<FunctionModel>(std::move(function));
}

Result optimize(const Task& task, const Options& options) {
  require(!task.variables.empty(), "variables", "give at least one");
  require(!task.levels.empty(), "levels", "give at least one model");
  require(options.starts.value_or(1) >= 1, "starts", "give at least one");
  GoalNames names;
  for (const Variable& variable : task.variables) {
    require(std::isfinite(variable.max - variable.min) && variable.min < variable.max &&
                variable.min <= variable.start && variable.start <= variable.max &&
                (!variable.logarithmic || variable.min > 0),
            "variables." + variable.name,
            "give min < max with the start between them, and min > 0 on a logarithmic scale");
    const std::vector<double>& values = variable.values;
    require(values.empty() ||
                (std::ranges::adjacent_find(values, std::greater_equal()) == values.end() &&
                 values.front() == variable.min && values.back() == variable.max),
            "variables." + variable.name, "give values that rise from min to max");
    require(variable.takes(variable.min) && variable.takes(variable.max) &&
                variable.takes(variable.start),
            "variables." + variable.name,
            "give bounds and a start that are whole numbers, or among its values");
    names.variables.push_back(variable.name);
  }
  for (const std::string& output : task.outputs) names.outputs.push_back({output});
  Problem problem{task.variables, {}, std::make_shared<Goal>(goal_of(task), names)};
  for (const std::shared_ptr<Model>& model : task.levels) {
    require(model != nullptr, "levels", "a level is null. Give each a model");
    problem.levels.push_back({level_name(problem.levels.size()), model});
  }
  problem.fixed_point = std::dynamic_pointer_cast<FixedPoint>(task.levels.front());
  return optimize(problem, options);
}

}  // namespace fluxmap
