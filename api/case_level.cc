#include "api/case_level.h"

#include <algorithm>
#include <utility>

namespace fluxmap {
namespace {

Case::State::Study with_parameters_freed(const Case& source,
                                         const std::vector<Variable>& variables) {
  std::vector<study::Override> changes;
  for (const Variable& variable : variables) {
    if (std::ranges::count(source.variables(), variable.name, &Variable::name) > 0) continue;
    const std::string start = Setting(variable.name, variable.start).value;
    // The plain one comes first for its message, which suggests a name.
    changes.insert(changes.end(), {{variable.name, start}, {variable.name, start, true}});
  }
  return rebuilt(source.state().described(), changes);
}

}  // namespace

CaseLevel::CaseLevel(Case::State::Study freed, const std::string& model)
    : ModelView(freed->model(model)), study_(std::move(freed)), model_(study_->model(model)) {}

CaseLevel::CaseLevel(const Case& source, const std::string& model,
                     const std::vector<Variable>& variables)
    : CaseLevel(with_parameters_freed(source, variables), model) {
  const std::vector<Variable>& all = study_->variables();
  std::vector<double> start;
  for (const Variable& variable : variables) {
    places_.push_back(std::ranges::find(all, variable.name, &Variable::name) - all.begin());
    start.push_back(variable.start);
  }
  static_cast<void>(model_->check(whole_design(start)));
}

Evaluation CaseLevel::evaluate(std::span<const double> design, const Request& request) {
  const std::vector<double> whole = whole_design(design);
  Evaluation evaluation = model_->evaluate(whole, request);
  if (!evaluation.failure) study_->add_lent_outputs(evaluation, *model_, whole, request);
  return with_own_gradients(std::move(evaluation));
}

GoalNames CaseLevel::goal_names() const {
  GoalNames names = study_->goal_names({model_});
  names.evaluate_direct = [this, direct = names.evaluate_direct](std::span<const double> design,
                                                                 const Request& request) {
    return with_own_gradients(direct(whole_design(design), request));
  };
  return names;
}

std::vector<double> CaseLevel::whole_design(std::span<const double> design) const {
  std::vector<double> whole = study_->start();
  for (std::size_t index = 0; index < design.size(); ++index) whole[places_[index]] = design[index];
  return whole;
}

Evaluation CaseLevel::with_own_gradients(Evaluation evaluation) const {
  for (Output& output : evaluation.outputs) {
    for (std::vector<double>& row : output.gradient) {
      const std::vector<double> whole = std::exchange(row, {});
      for (const long place : places_) row.push_back(whole[place]);
    }
  }
  return evaluation;
}

}  // namespace fluxmap
