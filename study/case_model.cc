#include "study/case_model.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/parallel.h"
#include "core/spelling.h"
#include "study/error_budget.h"

namespace fluxmap::study {
namespace {

bool mentions(const Entry& entry, const std::string& name) {
  return entry.name == name || entry.text.find(name) != std::string::npos ||
         std::ranges::any_of(entry.items, [&](const Entry& item) { return mentions(item, name); });
}

const ModelKind& kind_of(const Entry& model) {
  Section only_kind{"", {model_section().keys.front()}};
  if (model.find("kind") == nullptr) {
    // Without a kind, any kind's key may be right, and a misspelt `kind` should be named as such.
    only_kind = model_section();
    for (const ModelKind& kind : model_kinds())
      only_kind.keys.insert(only_kind.keys.end(), kind.keys.begin(), kind.keys.end());
    only_kind.check(model);
  }
  only_kind.check({.items = {*model.find("kind")}});
  return *std::ranges::find(model_kinds(), model.find("kind")->text, &ModelKind::name);
}

/// A degenerate design is bad input at the start, but only a failed evaluation later on.
template <class Work>
Evaluation catching_failures(Work work) {
  Evaluation evaluation;
  try {
    work(evaluation);
  } catch (const InputError& error) {
    evaluation = {.failure = error.what(), .solves = evaluation.solves};
  } catch (const SimulationError& error) {
    evaluation = {.failure = error.what(), .solves = evaluation.solves};
  }
  return evaluation;
}

}  // namespace

const Section& model_section() {
  using enum Key::Type;
  static const Section section{
      "[models.NAME]",
      {{"kind", text,
        fmt::format("What simulates it: {}.", fmt::join(names_of(model_kinds()), ", ")), true,
        names_of(model_kinds())},
       {"outputs", table, "`name = formula`, in the order to be reported.", true},
       {"from", text,
        "Another model, whose keys this one inherits. Tables are merged; an empty one clears."},
       {"parameters", table, "`name = formula`, for this model alone."},
       {"sweep", table,
        "`name = { from, to, points }`. Every output becomes a list. Several names make a grid, "
        "the last running fastest."},
       {"corners", table,
        "`name = [values]`. The model is solved at every combination, and each response takes its "
        "own worst."},
       {"free", table,
        "`parameter = { min, max }`: the coarse model's own variables, to which space mapping "
        "maps. Other methods use their formulas."},
       {"refit", table, "`parameter = { min, max }`: what `ism` fits to the fine model."}}};
  return section;
}

std::vector<Entry> coarsening_of(const Entry& model) {
  const ModelKind& kind = kind_of(model);
  return kind.coarsen != nullptr ? kind.coarsen(model) : std::vector<Entry>();
}

CaseModel::CaseModel(const Entry& entry, const Commons& commons,
                     std::shared_ptr<const CaseModel> finest)
    : name_(entry.name),
      origin_(entry.origin),
      variables_(commons.variables),
      finest_(std::move(finest)) {
  const ModelKind& kind = kind_of(entry);
  kind_ = kind.name;
  file_stem_ = kind.file_stem;
  Section section = model_section();
  section.keys.insert(section.keys.end(), kind.keys.begin(), kind.keys.end());
  const Table table(entry, section);
  define_names(table, commons);
  Setting setting{table,
                  inputs_,
                  commons.materials,
                  commons.unit,
                  commons.folder,
                  commons.variable_entries,
                  commons.variable_entries,
                  [&] { return idle_variables(commons); },
                  commons.find_model};
  for (const auto* names : {&commons.parameters, &table.items("parameters"), &table.items("sweep"),
                            &table.items("corners")}) {
    setting.names.insert(setting.names.end(), names->begin(), names->end());
  }
  simulator_ = kind.make(setting);
  for (const Entry& output : table.items("outputs")) {
    const Slot slot =
        output_slots_.emplace_back(scope_.look_up(output.name, output.origin).front());
    outputs_.push_back(
        {output.name, grid_.sweep_size(), program_.stage(slot) < Stage::simulated, output.origin});
  }
  for (const char* key : {"free", "refit"}) {
    for (const Entry& tunable : table.items(key))
      tunable_slots_.push_back(
          inputs_.add({{.kind = Expression::Kind::name, .text = tunable.name}, tunable.origin}));
  }
  simulator_->finish(setting);
  check_own_names_are_used(table, commons);
  if (finest_) return;
  // What no model uses would otherwise never be checked.
  for (const Entry& parameter : commons.parameters)
    scope_.look_up(parameter.name, parameter.origin);
  Inputs unused(scope_);
  commons.materials.check_all(unused);
}

void CaseModel::define_names(const Table& table, const Commons& commons) {
  for (const Entry& variable : commons.variable_entries) {
    const Slot slot = variable_slots_.emplace_back(program_.input(Stage::design));
    scope_.define(variable.name, variable.origin, [slot] { return Slots{slot}; });
  }
  const auto is_in = [&](std::string_view key, const Entry& parameter) {
    return std::ranges::count(table.items(key), parameter.name, &Entry::name) > 0;
  };
  const auto is_varied = [&](const Entry& parameter) {
    return is_in("sweep", parameter) || is_in("corners", parameter);
  };
  for (const Entry& parameter : commons.parameters) {
    if (!is_in("parameters", parameter) && !is_varied(parameter))
      scope_.define(parameter.name, parameter.as_formula());
  }
  for (const Entry& parameter : table.items("parameters")) {
    if (!is_varied(parameter)) scope_.define(parameter.name, parameter.as_formula());
  }
  for (const Entry& corners : table.items("corners")) grid_.add_corners(corners, inputs_);
  for (const Entry& sweep : table.items("sweep")) grid_.add_sweep(sweep, inputs_);
  for (const Entry& output : table.items("outputs"))
    scope_.define(output.name, output.as_formula());
  if (finest_) borrow_outputs();
}

std::vector<Entry> CaseModel::idle_variables(const Commons& commons) const {
  std::vector<Entry> idle;
  for (const Entry& variable : commons.variable_entries) {
    const bool is_in_goal = commons.goal != nullptr && mentions(*commons.goal, variable.name);
    if (!finest_ && !scope_.is_used(variable.name) && !is_in_goal) idle.push_back(variable);
  }
  return idle;
}

void CaseModel::borrow_outputs() {
  for (const GoalNames::OutputName& output : finest_->outputs()) {
    if (!output.is_direct || finest_->grid_.size() > 1 || scope_.defines(output.name)) continue;
    scope_.define(output.name, output.origin, [this, name = output.name] {
      return Slots{borrowed_.emplace_back(name, program_.input(Stage::measured)).second};
    });
  }
}

/// A misspelt override would otherwise change nothing, and say nothing.
void CaseModel::check_own_names_are_used(const Table& table, const Commons& commons) const {
  for (const char* key : {"parameters", "sweep", "corners"}) {
    for (const Entry& own : table.items(key)) {
      const bool is_inherited = !own.origin.key.starts_with(origin_.key + ".");
      if (scope_.is_used(own.name) || is_inherited ||
          std::ranges::count(commons.parameters, own.name, &Entry::name) > 0)
        continue;
      own.refuse(fmt::format(
          "'{}' is not in [parameters], and nothing in this model uses it. {}", own.name,
          commons.parameters.empty() ? "Remove it"
                                     : suggest(own.name, names_of(commons.parameters))));
    }
  }
}

Values CaseModel::prepare(std::span<const double> design, bool with_gradient, int point) const {
  Values values = program_.blank_values();
  const auto count = static_cast<int>(variable_slots_.size());
  for (int index = 0; index < count; ++index) {
    values[variable_slots_[index]] =
        with_gradient ? Dual(count, index, design[index]) : Dual(design[index]);
  }
  grid_.choose(point, values);
  program_.run(Stage::design, values);
  inputs_.check(values);
  return values;
}

void CaseModel::measure(std::span<const double> design, bool with_gradient, Values& values) const {
  simulator_->measure(values);
  if (!borrowed_.empty()) {
    const Evaluation lent = finest_->evaluate_direct(design.first(finest_->variables_.size()),
                                                     {.gradient = with_gradient});
    if (lent.failure) throw SimulationError(*lent.failure);
    for (const auto& [name, slot] : borrowed_) {
      const Output& output = *lent.find(name);
      // Freed parameters come after the variables that the finest model knows.
      std::vector<double> slopes = with_gradient ? output.gradient[0] : std::vector<double>();
      if (with_gradient) slopes.resize(design.size());
      values[slot] = with_slopes(output.values[0], slopes);
    }
  }
  program_.run(Stage::measured, values);
}

void CaseModel::collect(const Values& values, const Request& request, bool only_direct,
                        std::span<const double> errors, Evaluation& evaluation) const {
  std::size_t place = 0;
  for (std::size_t index = 0; index < outputs_.size(); ++index) {
    if (only_direct && !outputs_[index].is_direct) continue;
    if (place == evaluation.outputs.size())
      evaluation.outputs.push_back(
          {.name = outputs_[index].name, .is_list = is_swept(), .corners = corners()});
    Output& output = evaluation.outputs[place++];
    const Dual& value = values[output_slots_[index]];
    if (!only_direct && !is_finite(value)) {
      throw InputError(
          outputs_[index].origin,
          "the output has no finite value or slope at this design. Look for a division "
          "by zero, or a root or logarithm of a negative number");
    }
    output.values.push_back(value.val());
    if (!errors.empty()) output.errors.push_back(errors[index]);
    if (request.gradient)
      output.gradient.push_back(slopes_of(value, static_cast<int>(variables_.size())));
  }
}

CaseModel::Point CaseModel::simulate_point(std::span<const double> design, const Request& request,
                                           int point) {
  Point result{prepare(design, request.gradient, point),
               {},
               {point, grid_.size(), request.gradient ? static_cast<int>(design.size()) : 0}};
  Simulation& simulation = result.simulation;
  simulation.finer = request.finer;
  measure(design, request.gradient, result.values);
  const ErrorBudget budget(program_, result.values, simulator_->results(), output_slots_);
  simulation.rule = [&](std::span<const Estimate> estimates) {
    return budget.shortfalls(estimates, accuracy());
  };
  if (!request.folder.empty()) {
    simulation.file_stem =
        request.folder /
        (grid_.size() > 1 ? fmt::format("{}_{:04}", file_stem_, point + 1) : file_stem_);
  }
  simulator_->simulate(result.values, simulation);
  program_.run(Stage::simulated, result.values);
  if (!simulation.estimates.empty()) result.errors = budget.errors(simulation.estimates);
  return result;
}

bool CaseModel::simulate_all(std::span<const double> design, const Request& request,
                             Evaluation& evaluation) {
  const int chain = simulator_->plan_sweep(
      grid_.size(), [&](int point) { return prepare(design, request.gradient, point); });
  const int batch = chain * std::max(1, 256 / chain);  // bounds the memory of a long sweep
  bool has_derivatives = true;
  for (int first = 0; first < grid_.size(); first += batch) {
    std::vector<Point> points(std::min(batch, grid_.size() - first));
    const auto count = static_cast<int>(points.size());
    for_each_index((count + chain - 1) / chain, true, [&](int which) {
      for (int index = which * chain; index < std::min(count, (which + 1) * chain); ++index)
        points[index] = simulate_point(design, request, first + index);
    });
    for (const Point& point : points) {
      collect(point.values, request, false, point.errors, evaluation);
      for (const std::string& warning : point.simulation.warnings) {
        if (std::ranges::count(evaluation.warnings, warning) == 0)
          evaluation.warnings.push_back(warning);
      }
      has_derivatives &= !point.simulation.lacks_derivatives;
      evaluation.solves += point.simulation.other_solves;
      for (const auto& [name, number] : point.simulation.statistics)
        evaluation.statistics[name] += number;
    }
  }
  return has_derivatives;
}

/// Unequal steps part whatever edges met by chance.
std::vector<double> CaseModel::nudged(std::span<const double> design) const {
  std::vector<double> result(design.begin(), design.end());
  for (std::size_t index = 0; index < result.size(); ++index) {
    const Variable& variable = variables_[index];

    const double step = 2e-4 *
                        (1 + std::fmod(std::sqrt(2.0 + 3 * static_cast<double>(index)) * 7, 1)) *
                        variable.size_at(design[index]);
    result[index] += design[index] + step <= variable.max ? step : -step;
  }
  return result;
}

Evaluation CaseModel::evaluate(std::span<const double> design, const Request& request) {
  return catching_failures([&](Evaluation& evaluation) {
    if (simulate_all(design, {request.gradient && offers_gradient(), request.folder, request.finer},
                     evaluation))
      return;
    Evaluation beside;
    ++evaluation.solves;
    if (!simulate_all(nudged(design), {.gradient = true}, beside)) {
      throw SimulationError("edges that move differently meet here, so there is no gradient");
    }
    for (std::size_t index = 0; index < outputs_.size(); ++index)
      evaluation.outputs[index].gradient = beside.outputs[index].gradient;
    evaluation.warnings.emplace_back(
        "edges meet by chance at this design, so the gradient is that of one 0.03 % away");
  });
}

Evaluation CaseModel::evaluate_direct(std::span<const double> design,
                                      const Request& request) const {
  return catching_failures([&](Evaluation& evaluation) {
    for (int point = 0; point < grid_.size(); ++point) {
      Values values = prepare(design, request.gradient, point);
      measure(design, request.gradient, values);
      collect(values, request, true, {}, evaluation);
    }
  });
}

std::vector<double> CaseModel::tunables_at(std::span<const double> design) const {
  const Values values = prepare(design, false, 0);
  std::vector<double> result;
  for (const Slot slot : tunable_slots_) result.push_back(values[slot].val());
  return result;
}

void CaseModel::check(std::span<const double> design) const {
  constexpr int most_checked = 200;
  const int checked = std::min(grid_.size(), most_checked);
  for (int index = 0; index < checked; ++index) {
    simulator_->check(
        prepare(design, false, checked > 1 ? index * (grid_.size() - 1) / (checked - 1) : 0));
  }
}

}  // namespace fluxmap::study
