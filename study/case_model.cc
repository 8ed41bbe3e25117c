#include "study/case_model.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/text/spelling.h"
#include "study/case.h"
#include "study/journal/digest.h"

namespace fluxmap::study {
namespace {

bool mentions(const ConfigNode& entry, const std::string& name) {
  return entry.name == name || entry.text.find(name) != std::string::npos ||
         std::ranges::any_of(entry.items,
                             [&](const ConfigNode& item) { return mentions(item, name); });
}

/// Whether it is a state that the model has as an output, and so not as an input.
bool is_given_by(const Table& model, const ConfigNode& name, const CaseContext& case_context) {
  return case_context.states.contains(name.name) && model["outputs"].find(name.name) != nullptr;
}

const ModelKind& kind_of(const ConfigNode& model) {
  TableSchema only_kind{"", {model_section().keys.front()}};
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

}  // namespace

const TableSchema& model_section() {
  using enum Key::Type;
  static const TableSchema section{
      "[models.NAME]",
      {{"kind", text,
        fmt::format("What simulates it: {}.", fmt::join(names_of(model_kinds()), ", ")), true,
        names_of(model_kinds())},
       {"outputs", table,
        "`name = formula` or `name = { formula, unit, description }`, in the order to be reported.",
        true},
       {"from", text,
        "Another model, whose keys this one inherits. Tables are merged; an empty one clears."},
       {"parameters", table, "`name = formula`, for this model alone."},
       {"sweep", table,
        "`name = { from, to, points }` or `{ values }`. Every output becomes a list. Several names "
        "make a grid, "
        "the last running fastest."},
       {"operating_points", table,
        "`name = { parameter = formula }`. Every output becomes a list, and the goal picks a point "
        "with `output[name]`."},
       {"corners", table,
        "`name = [values]`. The model is solved at every combination, and each response takes its "
        "own worst."},
       {"depends_on", list,
        "Files that a program or a netlist reads by itself. If one changes, a journal's results "
        "are not used."},
       {"free", table,
        "`parameter = { min, max }`: the coarse model's own variables, to which space mapping "
        "maps. Other methods use their formulas."},
       {"refit", table, "`parameter = { min, max }`: what `ism` fits to the fine model."}}};
  return section;
}

std::vector<ConfigNode> coarsening_of(const ConfigNode& model) {
  const ModelKind& kind = kind_of(model);
  return kind.coarsen != nullptr ? kind.coarsen(model) : std::vector<ConfigNode>();
}

CaseModel::CaseModel(const ConfigNode& entry, const CaseContext& case_context,
                     std::shared_ptr<const CaseModel> finest)
    : name_(entry.name),
      origin_(entry.origin),
      address_{case_context.case_source, entry.name, case_context.freed},
      variables_(case_context.variables),
      finest_(std::move(finest)) {
  const ModelKind& kind = kind_of(entry);
  kind_ = kind.name;
  file_stem_ = kind.file_stem;
  TableSchema section = model_section();
  section.keys.insert(section.keys.end(), kind.keys.begin(), kind.keys.end());
  const Table table(entry, section);
  const std::vector<ConfigNode> names = define_names(table, case_context, kind.corner_values);
  std::vector<ConfigNode> variables = case_context.variable_entries;
  std::erase_if(variables, [&](const ConfigNode& variable) {
    return is_given_by(table, variable, case_context);
  });
  const SimulatorContext setting{
      table,
      inputs_,
      case_context.materials,
      case_context.unit,
      case_context.folder,
      variables,
      names,
      [&](const Slots& slots) { return variables_outside(slots, case_context); },
      case_context.find_model,
      case_context,
      !finest_ && case_context.owners.empty()};
  simulator_ = kind.make(setting);
  add_outputs(table.items("outputs"));
  add_outputs(simulator_->states());
  for (const char* key : {"free", "refit"}) {
    for (const ConfigNode& tunable : table.items(key))
      tunable_slots_.push_back(
          inputs_.add({{.kind = Expression::Kind::name, .text = tunable.name}, tunable.origin}));
  }
  simulator_->finish(setting);
  for (const Grid::Sweep& sweep : grid_.sweeps())
    swept_slots_.push_back(scope_.is_used(sweep.name) ? scope_.look_up(sweep.name, {}).front()
                                                      : -1);
  check_own_names_are_used(table, case_context);
  digest_ = make_digest(entry, case_context);
  if (finest_ || !case_context.owners.empty()) return;
  // What no model uses would otherwise never be checked.
  for (const ConfigNode& parameter : case_context.parameters)
    scope_.look_up(parameter.name, parameter.origin);
  Inputs unused(scope_);
  // A material may depend on a state, which only a discipline has as an input.
  if (simulator_->states().empty()) case_context.materials.check_all(unused);
}

void CaseModel::add_outputs(const std::vector<ConfigNode>& entries) {
  for (const ConfigNode& output : entries) {
    const Slots slots = scope_.look_up(output.name, output.origin);
    output_slots_.insert(output_slots_.end(), slots.begin(), slots.end());
    output_of_slot_.resize(output_slots_.size(), outputs_.size());
    is_list_.push_back(scope_.is_list(slots));
    const bool is_direct =
        std::ranges::all_of(slots, [&](Slot slot) { return tape_.stage(slot) < Stage::simulated; });
    outputs_.push_back({output.name, grid_.sweep_size() * static_cast<int>(slots.size()), is_direct,
                        output.origin});
  }
}

std::vector<ConfigNode> CaseModel::define_names(const Table& table, const CaseContext& case_context,
                                                CornerValues corner_values) {
  std::vector<ConfigNode> names;
  for (const ConfigNode& variable : case_context.variable_entries) {
    const Slot slot = variable_slots_.emplace_back(tape_.input(Stage::design));
    if (is_given_by(table, variable, case_context)) continue;
    scope_.define(variable.name, variable.origin, [slot] { return Slots{slot}; });
    names.push_back(variable);
  }
  std::vector<ConfigNode> parameters = case_context.parameters;
  std::erase_if(parameters, [&](const ConfigNode& parameter) {
    return std::ranges::count(table.items("parameters"), parameter.name, &ConfigNode::name) > 0;
  });
  std::ranges::copy(table.items("parameters"), std::back_inserter(parameters));
  const std::vector<ConfigNode> on_grid = names_set_by_grid(table.entry());
  for (const ConfigNode& parameter : parameters) {
    const bool is_fed =
        case_context.states.contains(parameter.name) && scope_.defines(parameter.name);
    if (is_fed || is_given_by(table, parameter, case_context) ||
        std::ranges::count(on_grid, parameter.name, &ConfigNode::name) > 0)
      continue;
    scope_.define(parameter.name, parameter.as_formula());
    names.push_back(parameter);
  }
  names.insert(names.end(), on_grid.begin(), on_grid.end());
  for (const ConfigNode& corners : table.items("corners"))
    grid_.add_corners(corners, inputs_, corner_values);
  if (const ConfigNode* points = table.find("operating_points"))
    grid_.add_operating_points(*points, parameters, inputs_);
  for (const ConfigNode& sweep : table.items("sweep")) grid_.add_sweep(sweep, inputs_);
  for (const ConfigNode& output : table.items("outputs"))
    scope_.define(output.name, output.as_formula());
  if (finest_) borrow_outputs();
  return names;
}

std::vector<Dependence> CaseModel::dependence(const Goal& goal) const {
  Slots results = inputs_.varying();
  for (std::size_t index = 0; index < output_slots_.size(); ++index) {
    if (goal.uses(outputs_[output_of_slot_[index]].name)) results.push_back(output_slots_[index]);
  }
  return tape_.dependence_on(variable_slots_, results);
}

bool CaseModel::uses(const std::string& name) const {
  return scope_.defines(name) && scope_.is_used(name) &&
         std::ranges::count(outputs_, name, &GoalNames::OutputName::name) == 0;
}

std::vector<ConfigNode> CaseModel::variables_outside(const Slots& slots,
                                                     const CaseContext& case_context) const {
  const std::vector<bool> is_source = tape_.sources_of(slots);
  std::vector<ConfigNode> outside;
  for (std::size_t index = 0; index < variable_slots_.size(); ++index) {
    if (!is_source[variable_slots_[index]]) outside.push_back(case_context.variable_entries[index]);
  }
  return outside;
}

void CaseModel::borrow_outputs() {
  for (const GoalNames::OutputName& output : finest_->outputs()) {
    if (!output.is_direct || finest_->grid_.size() > 1 || scope_.defines(output.name)) continue;
    scope_.define(output.name, output.origin, [this, name = output.name] {
      return Slots{borrowed_.emplace_back(name, tape_.input(Stage::measured)).second};
    });
  }
}

/// A misspelt override would otherwise change nothing, and say nothing.
void CaseModel::check_own_names_are_used(const Table& table,
                                         const CaseContext& case_context) const {
  std::vector<ConfigNode> names = table.items("parameters");
  std::ranges::move(names_set_by_grid(table.entry()), std::back_inserter(names));
  for (const ConfigNode& own : names) {
    const bool is_inherited = !own.origin.key.starts_with(origin_.key + ".");
    if (scope_.is_used(own.name) || is_inherited ||
        std::ranges::count(case_context.parameters, own.name, &ConfigNode::name) > 0)
      continue;
    own.refuse(fmt::format(
        "'{}' is not in [parameters], and nothing in this model uses it. {}", own.name,
        case_context.parameters.empty() ? "Remove it"
                                        : suggest(own.name, names_of(case_context.parameters))));
  }
}

/// What only the goal or another model uses is left out, and so are the bounds and the starts.
std::string CaseModel::make_digest(const ConfigNode& entry, const CaseContext& case_context) const {
  Json parts{
      {"model", to_json(entry)}, {"variables", names_of(variables_)}, {"unit", case_context.unit}};
  for (const char* key : {"from", "timeout", "parallel", "free", "refit"})
    parts["model"].erase(key);
  for (const ConfigNode& parameter : case_context.parameters) {
    if (uses(parameter.name)) parts["parameters"][parameter.name] = to_json(parameter);
  }
  std::vector<std::filesystem::path> files = simulator_->sources().files;
  for (const ConfigNode& material : case_context.materials.entries()) {
    if (!mentions(entry, material.name)) continue;
    parts["materials"][material.name] = to_json(material);
    for (const char* key : {"bh", "demagnetization"}) {
      if (const ConfigNode* curve = material.find(key))
        files.push_back(case_context.folder / curve->text);
    }
  }
  // Their order decides that of the lists, and would be lost in the sorting below.
  if (!grid_.operating_points().empty()) parts["operating_points"] = grid_.operating_points();
  for (const ConfigNode& name : entry.find("depends_on") != nullptr
                                    ? entry.find("depends_on")->items
                                    : std::vector<ConfigNode>()) {
    if (!std::filesystem::is_regular_file(files.emplace_back(case_context.folder / name.as_text())))
      name.refuse("there is no such file. Its name is relative to the case file");
  }
  for (const std::filesystem::path& file : files) parts["files"].push_back(digest_of_file(file));
  for (const std::string& digest : simulator_->sources().digests) parts["parts"].push_back(digest);
  if (!borrowed_.empty()) parts["lender"] = finest_->digest_;
  // With its keys sorted, so that their order in the file does not count.
  return digest_of(nlohmann::json(parts).dump(-1, ' ', false, Json::error_handler_t::replace));
}

Json CaseModel::to_message() const {
  return {{"case", address_.case_source->to_message()},
          {"name", name_},
          {"freed", address_.freed},
          {"digest", digest_}};
}

std::shared_ptr<CaseModel> CaseModel::from_message(const Json& message) {
  return rebuild({std::make_shared<CaseSource>(CaseSource::from_message(message.at("case"))),
                  message.at("name"), message.at("freed")},
                 message.at("digest"));
}

std::shared_ptr<CaseModel> CaseModel::rebuild(const ModelSource& address,
                                              const std::string& digest) {
  std::shared_ptr<CaseModel> model = Case::build_model(address);
  if (model->digest_ == digest) return model;
  throw InputError(
      model->origin_,
      "a file of this model has changed during the run, or differs between machines. Start again");
}

}  // namespace fluxmap::study
