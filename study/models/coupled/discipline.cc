#include "study/models/coupled/discipline.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/failure.h"
#include "core/problem/differences.h"
#include "core/system/parallel.h"
#include "core/text/spelling.h"

namespace fluxmap::study {
namespace {

std::shared_ptr<CaseModel> build_with(const ConfigNode& name,
                                      const std::vector<DisciplineInput>& feeds,
                                      const SimulatorContext& setting) {
  CaseContext case_context = setting.case_context;
  const ConfigNode* entry = case_context.models->find(name.as_text());
  if (entry == nullptr) {
    name.refuse(fmt::format("there is no model '{}'. {}", name.text,
                            suggest(name.text, names_of(case_context.models->items))));
  }
  case_context.owners.push_back(setting.table.entry().name);
  if (std::ranges::count(case_context.owners, name.text) > 0) {
    name.refuse(fmt::format("the models contain one another: {} -> {}. Remove one",
                            fmt::join(case_context.owners, " -> "), name.text));
  }
  if (const ConfigNode* corners = entry->find("corners");
      corners != nullptr && !corners->items.empty())
    corners->refuse("a discipline cannot have corners. Give them to the coupled model");
  case_context.case_source = nullptr;
  case_context.variables.clear();
  case_context.variable_entries.clear();
  for (const DisciplineInput& feed : feeds) {
    case_context.variables.push_back(feed.variable);
    case_context.variable_entries.push_back(feed.entry);
    if (std::ranges::count(setting.variables, feed.entry.name, &ConfigNode::name) == 0)
      case_context.states.insert(feed.entry.name);
  }
  for (const ConfigNode& own : setting.table.items("parameters")) {
    std::erase_if(case_context.parameters,
                  [&](const ConfigNode& shared) { return shared.name == own.name; });
    case_context.parameters.push_back(own);
  }
  return std::make_shared<CaseModel>(*entry, case_context, nullptr);
}

}  // namespace

Discipline::Discipline(const ConfigNode& name, const std::vector<DisciplineInput>& feeds,
                       const SimulatorContext& setting)
    : tape_(&setting.inputs.scope().tape()), model_(build_with(name, feeds, setting)) {
  for (const DisciplineInput& feed : feeds) inputs_.push_back({feed});
}

void Discipline::connect(const std::function<Slot(const DisciplineInput&)>& slot_of) {
  for (Input& input : inputs_) {
    if (model_->uses(input.feed.entry.name)) input.slot = slot_of(input.feed);
  }
}

Slot Discipline::offer(const std::string& output, int entry, const Origin& origin) {
  const auto& known = *std::ranges::find(model_->outputs(), output, &GoalNames::OutputName::name);
  if (entry > known.count || (entry == 0 && known.count > 1)) {
    throw InputError(origin,
                     fmt::format("'{0}' has {1} value(s). Name one of them, as in result({0}, {1})",
                                 output, known.count));
  }
  const std::pair wanted(output, std::max(entry - 1, 0));
  if (const auto earlier = std::ranges::find(wanted_, wanted); earlier != wanted_.end())
    return result_slots_[earlier - wanted_.begin()];
  simulates_ |= !known.is_direct;
  wanted_.push_back(wanted);
  return result_slots_.emplace_back(tape_->input(Stage::simulated));
}

std::string Discipline::name_of(int result) const {
  const auto& [output, entry] = wanted_[result];
  return fmt::format("result({}, {}{})", model_->name(), output,
                     entry > 0 ? fmt::format(", {}", entry + 1) : "");
}

Slots Discipline::inputs() const {
  Slots slots;
  for (const Input& input : inputs_) {
    if (input.slot) slots.push_back(*input.slot);
  }
  return slots;
}

std::vector<double> Discipline::inputs_at(const Values& values) const {
  std::vector<double> numbers;
  for (const auto& [feed, slot] : inputs_)
    numbers.push_back(slot ? values[*slot].val() : feed.variable.start);
  return numbers;
}

bool Discipline::holds_for(const Answer& answer, const Values& values, double slack) const {
  const std::vector<double> now = inputs_at(values);
  for (std::size_t index = 0; index < now.size(); ++index) {
    const double size = std::max(std::abs(now[index]), inputs_[index].feed.min_size);
    if (!(std::abs(now[index] - answer.inputs[index]) <= slack * size)) return false;
  }
  return true;
}

Evaluation Discipline::evaluate(const std::vector<double>& inputs, const Request& request) const {
  return simulates_ ? solver_->evaluate(inputs, request) : model_->evaluate_direct(inputs, request);
}

void Discipline::count(const Evaluation& evaluation, Simulation& simulation) const {
  if (simulates_ || model_->kind() == "formula")
    simulation.statistics[std::string(solves_of) + model_->name()] += evaluation.solves;
  for (const auto& [name, number] : evaluation.statistics) {
    if (name.starts_with(solves_of)) simulation.statistics[name] += number;
  }
}

std::vector<double> Discipline::values_in(const Evaluation& evaluation) const {
  std::vector<double> numbers;
  for (const auto& [name, entry] : wanted_) numbers.push_back(evaluation.find(name)->values[entry]);
  return numbers;
}

std::vector<double> Discipline::errors(const Answer& answer) const {
  std::vector<double> numbers;
  for (const auto& [name, entry] : wanted_) {
    const std::vector<double>& known = answer.evaluation.find(name)->errors;
    numbers.push_back(known.empty() ? 0 : known[entry]);
  }
  return numbers;
}

Discipline::Answer Discipline::solve(const std::vector<double>& inputs, const Request& request,
                                     Simulation& simulation) const {
  Answer answer{inputs, evaluate(inputs, request), std::vector<std::vector<double>>(inputs.size())};
  count(answer.evaluation, simulation);
  if (answer.evaluation.failure) {
    throw FailureWithArtifacts(
        fmt::format("in the discipline '{}': {}", model_->name(), *answer.evaluation.failure),
        answer.evaluation.evidence);
  }
  for (const auto& [name, entry] : wanted_) {
    const auto& gradient = answer.evaluation.find(name)->gradient;
    for (std::size_t input = 0; !gradient.empty() && input < inputs.size(); ++input)
      answer.slopes[input].push_back(gradient[entry][input]);
  }
  return answer;
}

/// Central ones, but one-sided at a bound and beside a failure.
void Discipline::take_differences(const std::vector<int>& columns, Answer& answer,
                                  Simulation& simulation) const {
  std::vector<Answer> sides(2 * columns.size(), {answer.inputs});
  for_each_index(static_cast<int>(sides.size()), model_->is_thread_safe(), [&](int side) {
    const DisciplineInput& feed = inputs_[columns[side / 2]].feed;
    double& value = sides[side].inputs[columns[side / 2]];
    value = perturbed_value(feed.variable, value, side % 2 == 1, model_->noise(), feed.min_size);
    sides[side].evaluation = evaluate(sides[side].inputs, {});
  });
  for (const Answer& side : sides) count(side.evaluation, simulation);
  for (std::size_t index = 0; index < columns.size(); ++index) {
    const int column = columns[index];
    const Answer& low = sides[2 * index].evaluation.failure ? answer : sides[2 * index];
    const Answer& high = sides[2 * index + 1].evaluation.failure ? answer : sides[2 * index + 1];
    const double run = high.inputs[column] - low.inputs[column];
    if (run == 0) {
      throw SimulationError(fmt::format("the discipline '{}' fails on both sides of {} = {:g}",
                                        model_->name(), inputs_[column].feed.entry.name,
                                        answer.inputs[column]));
    }
    std::vector<double> slopes = values_in(high.evaluation);
    std::ranges::transform(slopes, values_in(low.evaluation), slopes.begin(),
                           [&](double above, double below) { return (above - below) / run; });
    answer.slopes[column] = std::move(slopes);
  }
}

void Discipline::fill(Answer& answer, Values& values, Simulation& simulation) const {
  std::vector<int> moving;
  std::vector<int> unknown;
  for (int input = 0; input < std::ssize(inputs_); ++input) {
    if (!inputs_[input].slot || values[*inputs_[input].slot].size() == 0) continue;
    moving.push_back(input);
    if (answer.slopes[input].empty()) unknown.push_back(input);
  }
  take_differences(unknown, answer, simulation);
  const std::vector<double> numbers = values_in(answer.evaluation);
  for (std::size_t result = 0; result < numbers.size(); ++result) {
    Dual value = 0.0;
    for (const int input : moving)
      value += answer.slopes[input][result] * values[*inputs_[input].slot];
    value.val() = numbers[result];
    values[result_slots_[result]] = value;
  }
}

void Discipline::fill_second_order(std::vector<HyperDual>& values) const {
  std::vector<HyperDual> design;
  for (const auto& [feed, slot] : inputs_)
    design.push_back(slot ? values[*slot] : HyperDual(feed.variable.start));
  const std::map<std::string, HyperDual> outputs = model_->second_order_outputs(design);
  for (std::size_t result = 0; result < wanted_.size(); ++result)
    values[result_slots_[result]] = outputs.at(wanted_[result].first);
}

}  // namespace fluxmap::study
