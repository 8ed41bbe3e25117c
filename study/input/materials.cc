#include "study/input/materials.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/constants.h"
#include "core/materials/bh_table.h"
#include "core/text/spelling.h"
#include "core/text/text_file.h"
#include "core/warnings.h"
#include "study/input/built_in_materials.h"

namespace fluxmap::study {

namespace {

void question_units(const Table& table, const MaterialSlots& slots, Inputs& inputs) {
  // A value of 1e-6 or less stands for a superconductor.
  inputs.question(table.find("mu_r"), slots.relative_permeability, 1.01e-6, 0.9,
                  "no material has a relative permeability well below 1. If this is in H/m, divide "
                  "it by mu0");
  inputs.question(table.find("remanence"), slots.remanence, 2.5, HUGE_VAL,
                  "no magnet has a remanence above 2.5 T. Give it in T, not in mT, G or kG");
  if (lower_case(table.entry().name).find("air") != std::string::npos) return;
  inputs.question(table.find("density"), slots.density, 0, 25,
                  "no solid is so light. Give the density in kg/m^3, as 7850 for steel");
}

}  // namespace

const TableSchema& material_section() {
  using enum Key::Type;
  static const TableSchema section{
      "[materials.NAME]",
      {{"mu_r", formula, "Relative permeability; for a magnet, on recoil. Default 1."},
       {"bh", text, "A file with the B-H curve, in place of `mu_r`."},
       {"remanence", formula, "In T. It makes the material a magnet."},
       {"density", formula, "In kg/m^3. `mass` needs it."}}};
  return section;
}

Material MaterialSlots::at(const Values& values) const {
  return {values[relative_permeability], curve, values[remanence], values[density], is_magnetic};
}

Materials::Materials(std::vector<ConfigNode> entries, const std::filesystem::path& folder)
    : entries_(std::move(entries)) {
  if (std::ranges::count(entries_, built_in_steel, &ConfigNode::name) == 0)
    curves_[built_in_steel] = built_in_steel_curve();
  for (const ConfigNode& entry : entries_) {
    const Table table(entry, material_section());
    const ConfigNode* file = table.find("bh");
    if (file == nullptr) continue;
    static_cast<void>(table.at_most_one_of({"bh", "mu_r"}));
    static_cast<void>(table.at_most_one_of({"bh", "remanence"}));
    const std::filesystem::path path = folder / file->text;
    BhTable read = parse_bh_table(read_text_file(path, file->origin), path.string());
    curves_[entry.name] = std::make_shared<BhCurve>(std::move(read.curve));
    for (const std::string& warning : read.warnings)
      table_warnings_[entry.name].push_back(located(file->origin, warning));
  }
}

MaterialSlots Materials::compile(const ConfigNode* name, bool linear, Inputs& inputs) const {
  if (name != nullptr) {
    const auto found = std::ranges::find(entries_, name->text, &ConfigNode::name);
    if (found != entries_.end()) return compile_entry(*found, linear, inputs);
    const std::vector<ConfigNode>& built_in = built_in_materials();
    const auto known = std::ranges::find(built_in, name->text, &ConfigNode::name);
    if (known != built_in.end()) return compile_entry(*known, linear, inputs);
    if (name->text != "air") {
      std::vector<std::string> names = names_of(entries_);
      std::ranges::move(names_of(built_in), std::back_inserter(names));
      name->refuse(
          fmt::format("there is no [materials.{}]. {}", name->text, suggest(name->text, names)));
    }
  }
  return compile_entry({}, linear, inputs);
}

MaterialSlots Materials::compile_entry(const ConfigNode& material, bool linear,
                                       Inputs& inputs) const {
  const Table table(material, material_section());
  Tape& tape = inputs.scope().tape();
  MaterialSlots slots{inputs.add_or(table.find("mu_r"), 1, Inputs::Rule::positive),
                      inputs.add_or(table.find("remanence"), 0),
                      inputs.add_or(table.find("density"), 0, Inputs::Rule::not_negative)};
  if (const auto curve = curves_.find(material.name); curve != curves_.end()) {
    slots.relative_permeability = tape.constant(curve->second->largest_permeability() / mu0);
    if (!linear) slots.curve = curve->second;
    if (!linear && table.find("bh") != nullptr && slots.curve->ends_unsaturated()) {
      slots.beyond_table = located(
          table["bh"].origin,
          fmt::format("the field goes beyond the end of the table, {:.3g} T at {:g} A/m, where "
                      "the steel is not yet saturated. Extend the table",
                      slots.curve->end().flux_density, slots.curve->end().field));
    }
  }
  if (const auto found = table_warnings_.find(material.name); found != table_warnings_.end()) {
    for (const std::string& warning : found->second) inputs.warn({}, warning);
  }
  question_units(table, slots, inputs);
  const auto is_always = [&](Slot slot, double value) {
    return tape.stage(slot) == Stage::constant && tape.constant_value(slot) == value;
  };
  slots.is_magnet = table.find("remanence") != nullptr;
  slots.is_magnetic = !is_always(slots.relative_permeability, 1) || !is_always(slots.remanence, 0);
  if (table.find("density") == nullptr && material.name != "air")
    slots.lacks_density = material.name;
  return slots;
}

void Materials::check_all(Inputs& inputs) const {
  for (const ConfigNode& entry : entries_) compile_entry(entry, false, inputs);
}

}  // namespace fluxmap::study
