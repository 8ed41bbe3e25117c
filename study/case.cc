#include "study/case.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "core/problem/corners.h"
#include "core/problem/differences.h"
#include "core/text/spelling.h"
#include "core/text/text_file.h"
#include "core/warnings.h"
#include "study/architectures/architecture.h"
#include "study/case_model.h"
#include "study/commands/comparison.h"
#include "study/commands/expectation.h"
#include "study/input/solve_text.h"
#include "study/input/toml_text.h"
#include "study/input/variable_text.h"
#include "study/models/coupled/states.h"

namespace fluxmap::study {
namespace {

constexpr double newest_format = 1;
constexpr std::size_t max_variables = 1000;

const std::map<std::string, double> length_units{
    {"m", 1}, {"cm", 1e-2}, {"mm", 1e-3}, {"um", 1e-6}, {"in", 0.0254}};

const TableSchema& top_section() {
  using enum Key::Type;
  static const TableSchema section{
      "The top of the file",
      {{"format", formula, "The version of the file format: `format = 1`.", true},
       {"title", text, "One line that says what the case is."},
       {"aliases", list, "Other names of a shipped case."},
       {"length_unit",
        text,
        "Of all geometry. Default m. Everything else is SI.",
        false,
        {"m", "cm", "mm", "um", "in"}},
       {"variables", table, "What the optimiser may change."},
       {"parameters", table, "`name = number or formula`, in any order."},
       {"materials", table, "One table for each material."},
       {"models", table, "One table `[models.NAME]` for each model.", true},
       {"goal", table, "What to optimise."},
       {"solve", table, "How to optimise."},
       {"expected", list, "What `check` holds the case to."},
       {"comparison", list, "The rows of `compare`."}}};
  return section;
}

void check_format(const ConfigNode& document) {
  const ConfigNode* format = document.find("format");
  if (format == nullptr ||
      (format->kind == ConfigNode::Kind::number && format->number == newest_format))
    return;
  format->refuse(fmt::format("this fluxmap reads format = {}. Write that, or take a newer fluxmap",
                             newest_format));
}

/// Gives a lone model a coarse one, if its kind knows how. Returns the keys that were changed.
std::string derive_coarse_model(ConfigNode& document) {
  std::vector<ConfigNode>& models = document.find("models")->items;
  if (models.size() != 1 || models.front().name == "coarse" || document.find("goal") == nullptr)
    return "";
  const std::vector<ConfigNode> changes = coarsening_of(models.front());
  if (changes.empty()) return "";
  ConfigNode coarse = models.front();
  merge(coarse, {.name = "coarse", .origin = coarse.origin, .items = changes});
  models.push_back(std::move(coarse));
  std::vector<std::string> lines;
  for (const ConfigNode& change : changes) {
    const bool is_table = change.kind == ConfigNode::Kind::table;
    lines.push_back((is_table ? change.name + "." : "") +
                    to_toml({.items = is_table ? change.items : std::vector{change}}));
    lines.back().pop_back();
  }
  return fmt::format("{}", fmt::join(lines, " and "));
}

}  // namespace

std::vector<const TableSchema*> case_sections() {
  return {&top_section(), &variable_section(), &solve_section(), &output_section()};
}

Case Case::load(const std::filesystem::path& file, const std::vector<Override>& overrides) {
  return {read_text_file(file, {}), file, overrides};
}

Case::Case(std::string_view text, std::filesystem::path file,
           const std::vector<Override>& overrides)
    : file_(std::move(file)),
      case_source_(std::make_shared<CaseSource>(CaseSource{std::string(text), file_, overrides})),
      document_(parse_toml(text, file_.string())) {
  check_format(document_);
  top_section().check(document_);
  for (const Override& change : overrides) {
    if (!change.takes_midpoints) apply(change, document_);
  }
  resolve_inheritance(document_);
  for (const Override& change : overrides) {
    if (change.takes_midpoints) move_sweep_to_midpoints(change, document_);
  }
  unwrap_outputs(document_);
  spell_out_results(document_);
  spell_out_states(document_);
  derived_by_ = derive_coarse_model(document_);
  const std::set<std::string> states = names_of_states(document_);
  architecture_of(document_).restate(document_);
  const Table top(document_, top_section());
  title_ = top.text_or("title", "");
  for (const ConfigNode& alias : top.items("aliases")) static_cast<void>(alias.as_text());
  for (const char* table : {"variables", "parameters"}) {
    for (const ConfigNode& entry : top.items(table)) entry.check_name();
  }
  if (top.items("variables").size() > max_variables)
    top["variables"].refuse(fmt::format("there may be {} at most", max_variables));

  Tape tape;
  Scope scope(tape);
  Inputs constants(scope);
  for (const ConfigNode& variable : top.items("variables")) {
    scope.define(variable.name, variable.origin, [&] { return Slots{tape.input(Stage::design)}; });
  }
  for (const ConfigNode& parameter : top.items("parameters"))
    scope.define(parameter.name, parameter.as_formula());
  for (const ConfigNode& variable : top.items("variables"))
    variables_.push_back(read_variable(variable, scope));
  levels_ = read_levels(top.find("solve"), top["models"]);
  options_ = read_options(top.find("solve"), constants);
  if (!derived_by_.empty() && levels_.size() == 1) levels_.emplace_back("coarse");

  commons_ = std::make_shared<CaseContext>(
      CaseContext{variables_,
                  top.items("variables"),
                  parameters_with_guesses(document_),
                  Materials(top.items("materials"), file_.parent_path()),
                  length_units.at(top.text_or("length_unit", "m")),
                  file_.parent_path(),
                  top.find("goal"),
                  nullptr,
                  case_source_,
                  "",
                  &top["models"],
                  states,
                  {},
                  top.find("length_unit") != nullptr});
  build_models(*commons_);
  std::vector<std::shared_ptr<CaseModel>> levels;
  for (const std::string& name : levels_) levels.push_back(find_model(name, {}));
  if (has_goal()) {
    Problem checked;
    add_goals(levels, checked);
    goal_ = checked.goal;
  }
  static_cast<void>(comparison_rows_of(document_, {}));
  for (const ConfigNode& expected : top.items("expected"))
    static_cast<void>(read_expectation(expected, document_));
}

std::shared_ptr<CaseModel> Case::build_model(const ModelSource& address) {
  const CaseSource& case_source = *address.case_source;
  const auto study =
      std::make_shared<Case>(case_source.text, case_source.file, case_source.overrides);
  std::shared_ptr<CaseModel> model = study->model(address.model);
  if (!address.freed.empty()) {
    model = study->models_.emplace_back(std::static_pointer_cast<CaseModel>(
        study->free_parameters(model, address.freed.c_str())->model));
  }
  return {study, model.get()};
}

void Case::build_models(const CaseContext& case_context) {
  CaseContext linked = case_context;
  linked.find_model = [this](const ConfigNode& name) { return find_model(name.text, name.origin); };
  const ConfigNode& models = *document_.find("models");
  models_.push_back(std::make_shared<CaseModel>(*models.find(levels_.front()), linked, nullptr));
  for (const ConfigNode& model : models.items) {
    if (model.name == levels_.front()) continue;
    models_.push_back(std::make_shared<CaseModel>(model, linked, models_.front()));
    for (const char* key : {"free", "refit"})
      static_cast<void>(free_parameters(models_.back(), key));
  }
}

std::optional<ParameterisedModel> Case::free_parameters(const std::shared_ptr<CaseModel>& model,
                                                        const char* key) const {
  ConfigNode entry = *document_.find("models")->find(model->name());
  if (entry.find(key) == nullptr || entry.find(key)->items.empty()) return std::nullopt;
  const ConfigNode* free = entry.find("free");
  const auto first =
      std::string_view(key) == "refit" && free != nullptr ? std::ssize(free->items) : 0;
  ParameterisedModel freed;
  CaseContext case_context = *commons_;
  case_context.freed = key;
  case_context.find_model = [this](const ConfigNode& name) {
    return find_model(name.text, name.origin);
  };
  Tape tape;
  Scope scope(tape);
  for (const ConfigNode& parameter : std::vector(entry.find(key)->items)) {
    case_context.variables.push_back(freed.variables.emplace_back(read_variable(parameter, scope)));
    if (freed.variables.back().is_discrete())
      parameter.refuse("a fitted parameter is continuous. Give it only min and max");
    case_context.variable_entries.push_back(parameter);
    const auto is_it = [&](const ConfigNode& other) { return other.name == parameter.name; };
    std::erase_if(case_context.parameters, is_it);
    if (ConfigNode* own = entry.find("parameters")) std::erase_if(own->items, is_it);
  }
  freed.model = std::make_shared<CaseModel>(entry, case_context, models_.front());
  freed.nominal = [model, first,
                   count = std::ssize(freed.variables)](std::span<const double> design) {
    const std::vector<double> all = model->tunables_at(design);
    return std::vector(all.begin() + first, all.begin() + first + count);
  };
  return freed;
}

std::vector<double> Case::start() const {
  std::vector<double> design;
  for (const Variable& variable : variables_) design.push_back(variable.start);
  return design;
}

const std::shared_ptr<CaseModel>& Case::find_model(const std::string& name,
                                                   const Origin& origin) const {
  for (const auto& model : models_) {
    if (model->name() == name) return model;
  }
  throw InputError(origin, fmt::format("there is no model '{}'. {}", name,
                                       suggest(name, names_of(document_.find("models")->items))));
}

std::vector<std::string> Case::check_start() const {
  std::vector<std::string> warnings;
  for (const auto& model : models_) add_warnings(model->check(start()), warnings);
  return warnings;
}

std::vector<Drawn> Case::draw_start() const {
  std::vector<Drawn> drawings;
  for (const auto& model : models_) {
    if (drawings.empty()) drawings = model->draw(start());
  }
  return drawings;
}

const std::shared_ptr<CaseModel>& Case::model(const std::string& name) const {
  return find_model(name.empty() ? levels_.front() : name, {.key = "--model"});
}

Evaluation Case::evaluate(const std::string& model, const Request& request) const {
  static_cast<void>(this->model(model)->check(start()));
  return evaluate_at(model, start(), request);
}

Evaluation Case::evaluate_at(const std::string& model, std::span<const double> design,
                             const Request& request) const {
  CaseModel& chosen = *this->model(model);
  return complete(evaluate_with_differences(chosen, variables_, design, request), chosen, design,
                  request);
}

Evaluation Case::complete(Evaluation evaluation, const CaseModel& model,
                          std::span<const double> design, const Request& request) const {
  if (evaluation.failure) return evaluation;
  add_lent_outputs(evaluation, model, design, request);
  keep_worst_corners(evaluation.outputs, goal_.get(), design);
  return evaluation;
}

void Case::add_lent_outputs(Evaluation& evaluation, const CaseModel& model,
                            std::span<const double> design, const Request& request) const {
  if (&model == models_.front().get() || models_.front()->kind() == "formula") return;
  for (const Output& shared : models_.front()->evaluate_direct(design, request).outputs) {
    if (evaluation.find(shared.name) == nullptr) evaluation.outputs.push_back(shared);
  }
}

std::optional<double> Case::cost_of(const Evaluation& evaluation) const {
  const auto simulated = goal_ ? goal_->gather(evaluation.outputs) : std::nullopt;
  return simulated ? std::optional(goal_->cost(start(), *simulated)) : std::nullopt;
}

}  // namespace fluxmap::study
