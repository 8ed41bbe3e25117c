#include "study/models/circuit/parameter_links.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "core/text/spelling.h"
#include "study/case_model.h"
#include "study/grid.h"

namespace fluxmap::study {
namespace {

/// Whether a formula at or below `entry` has the name in it.
bool has_in_a_formula(const ConfigNode& entry, const std::string& name) {
  return (entry.name != "netlist" &&
          circuits::identifiers_in(entry.text).contains(lower_case(name))) ||
         std::ranges::any_of(entry.items,
                             [&](const ConfigNode& item) { return has_in_a_formula(item, name); });
}

bool is_in_any_formula(const std::string& name, const CaseContext& case_context) {
  const auto has_it = [&](const ConfigNode& entry) { return has_in_a_formula(entry, name); };
  return has_it(*case_context.models) ||
         (case_context.goal != nullptr && has_it(*case_context.goal)) ||
         std::ranges::any_of(case_context.parameters, has_it) ||
         std::ranges::any_of(case_context.variable_entries, has_it);
}

/// A bound on the outputs, such as t in "minimize t subject to t >= error", needs no circuit.
bool has_a_use_of_its_own(const std::string& variable, const SimulatorContext& setting) {
  const ConfigNode* goal = setting.case_context.goal;
  const auto is_beside_an_output = [&](const ConfigNode& formula) {
    return has_in_a_formula(formula, variable) &&
           (formula.name == "subject_to" ||
            std::ranges::any_of(setting.table.items("outputs"), [&](const ConfigNode& output) {
              return has_in_a_formula(formula, output.name);
            }));
  };
  return has_in_a_formula(setting.table["outputs"], variable) ||
         std::ranges::any_of(
             setting.case_context.parameters,
             [&](const ConfigNode& other) { return has_in_a_formula(other, variable); }) ||
         std::ranges::any_of(
             setting.table.items("parameters"),
             [&](const ConfigNode& other) { return has_in_a_formula(other, variable); }) ||
         (goal != nullptr && std::ranges::any_of(goal->items, is_beside_an_output));
}

}  // namespace

ParameterLinks::ParameterLinks(const SimulatorContext& setting,
                               const std::vector<circuits::Netlist>& netlists)
    : netlists_(&netlists) {
  std::map<std::string, std::string> linked;
  for (const ConfigNode& entry : setting.names) {
    const std::string name = lower_case(entry.name);
    if (lists_words(entry, setting.inputs.scope()) ||
        std::ranges::none_of(netlists,
                             [&](const auto& netlist) { return netlist.listing().takes(name); }))
      continue;
    if (const auto [earlier, is_new] = linked.try_emplace(name, entry.name); !is_new) {
      if (earlier->second == entry.name) continue;
      entry.refuse(fmt::format("a netlist cannot tell '{}' from '{}'. Rename one", entry.name,
                               earlier->second));
    }
    names_.push_back(name);
    slots_.push_back(
        setting.inputs.add({{.kind = Expression::Kind::name, .text = entry.name}, entry.origin}));
  }
  for (const circuits::Netlist& netlist : netlists) {
    const circuits::Listing& listing = netlist.listing();
    effective_.merge(listing.sources_of(listing.used, {names_.begin(), names_.end()}));
  }
}

std::vector<double> ParameterLinks::values_at(const Values& values) const {
  std::vector<double> numbers;
  for (const Slot slot : slots_) numbers.push_back(values[slot].val());
  return numbers;
}

std::string ParameterLinks::obstacle_for(const std::string& name) const {
  const circuits::Listing& listing = netlists_->front().listing();
  if (const auto local = listing.local_parameters.find(name);
      local != listing.local_parameters.end()) {
    return fmt::format(
        "the subcircuit '{1}' has its own '{0}'. Declare it on the .subckt line, and pass it there "
        "as {0}={{{0}}}",
        name, local->second);
  }
  if (listing.takes(name))
    return fmt::format("no device uses its .param. Write {{{}}} in place of a value", name);
  if (listing.used_by.contains(name))
    return fmt::format("it is only the name of a device. Write {{{}}} in place of its value", name);
  return "";
}

void ParameterLinks::check_variable(const SimulatorContext& setting,
                                    const ConfigNode& variable) const {
  const circuits::Netlist& netlist = netlists_->front();
  const std::string obstacle = obstacle_for(lower_case(variable.name));
  // Among several disciplines, or on a coarse level, a variable may be meant for another model.
  if (!setting.is_finest) {
    if (!obstacle.empty() && netlist.mentions(lower_case(variable.name)) &&
        !setting.inputs.scope().is_used(variable.name))
      setting.inputs.warn(variable.origin, "it never reaches the circuit: " + obstacle);
    return;
  }
  if (!obstacle.empty()) variable.refuse("it never reaches the circuit: " + obstacle);
  std::vector<std::string> known;
  for (const auto& definition : netlist.listing().definitions) known.push_back(definition.first);
  const std::string cause =
      fmt::format("it never reaches the circuit: {} has no .param of that name. {}",
                  netlist.file().filename().string(),
                  known.empty() ? "Add one" : suggest(variable.name, known));
  if (!has_a_use_of_its_own(variable.name, setting)) variable.refuse(cause);
  setting.inputs.warn(variable.origin, cause);
}

void ParameterLinks::check_parameter(const SimulatorContext& setting,
                                     const ConfigNode& parameter) const {
  const circuits::Netlist& netlist = netlists_->front();
  const std::string name = lower_case(parameter.name);
  const bool is_in_formulas = is_in_any_formula(parameter.name, setting.case_context);
  if (effective_.contains(name)) {
    if (!is_in_formulas || netlist.mentions(name) || !netlist.listing().definitions.contains(name))
      return;
    setting.inputs.warn(
        parameter.origin,
        fmt::format("it also replaces the .param '{}' of an included file. Rename it, or if that "
                    "is meant, give {} a .param of that name too",
                    name, netlist.file().filename().string()));
    return;
  }
  const std::string obstacle = obstacle_for(name);
  const bool is_hidden =
      netlist.listing().local_parameters.contains(name) && netlist.mentions(name);
  if (!obstacle.empty() && (!is_in_formulas || is_hidden))
    setting.inputs.warn(parameter.origin, "it never reaches the circuit: " + obstacle);
}

void ParameterLinks::check(const SimulatorContext& setting, Slots analysis_inputs) const {
  for (std::size_t index = 0; index < names_.size(); ++index) {
    if (effective_.contains(names_[index])) analysis_inputs.push_back(slots_[index]);
  }
  const std::vector<ConfigNode> idle = setting.variables_outside(analysis_inputs);
  for (const ConfigNode& entry : setting.names) {
    const auto is_among = [&](const std::vector<ConfigNode>& entries) {
      return std::ranges::count(entries, entry.name, &ConfigNode::name) > 0;
    };
    if (is_among(idle)) {
      check_variable(setting, entry);
    } else if (!is_among(setting.variables) && !lists_words(entry, setting.inputs.scope())) {
      check_parameter(setting, entry);
    }
  }
}

}  // namespace fluxmap::study
