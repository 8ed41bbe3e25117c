#include "study/materials.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/bh_table.h"
#include "core/constants.h"
#include "core/spelling.h"
#include "core/text_file.h"
#include "study/built_in_materials.h"

namespace fluxmap::study {

const Section& material_section() {
  using enum Key::Type;
  static const Section section{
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

Materials::Materials(std::vector<Entry> entries, const std::filesystem::path& folder)
    : entries_(std::move(entries)) {
  if (std::ranges::count(entries_, built_in_steel, &Entry::name) == 0)
    curves_[built_in_steel] = built_in_steel_curve();
  for (const Entry& entry : entries_) {
    const Table table(entry, material_section());
    const Entry* file = table.find("bh");
    if (file == nullptr) continue;
    static_cast<void>(table.at_most_one_of({"bh", "mu_r"}));
    static_cast<void>(table.at_most_one_of({"bh", "remanence"}));
    const std::filesystem::path path = folder / file->text;
    curves_[entry.name] = std::make_shared<BhCurve>(
        parse_bh_table(read_text_file(path, file->origin), path.string()));
  }
}

MaterialSlots Materials::compile(const Entry* name, bool linear, Inputs& inputs) const {
  if (name != nullptr) {
    const auto found = std::ranges::find(entries_, name->text, &Entry::name);
    if (found != entries_.end()) return compile_entry(*found, linear, inputs);
    const std::vector<Entry>& built_in = built_in_materials();
    const auto known = std::ranges::find(built_in, name->text, &Entry::name);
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

MaterialSlots Materials::compile_entry(const Entry& material, bool linear, Inputs& inputs) const {
  const Table table(material, material_section());
  Program& program = inputs.scope().program();
  MaterialSlots slots{inputs.add_or(table.find("mu_r"), 1, Inputs::Rule::positive),
                      inputs.add_or(table.find("remanence"), 0),
                      inputs.add_or(table.find("density"), 0, Inputs::Rule::not_negative)};
  if (const auto curve = curves_.find(material.name); curve != curves_.end()) {
    slots.relative_permeability = program.constant(curve->second->largest_permeability() / mu0);
    if (!linear) slots.curve = curve->second;
  }
  const auto is_always = [&](Slot slot, double value) {
    return program.stage(slot) == Stage::constant && program.constant_value(slot) == value;
  };
  slots.is_magnet = table.find("remanence") != nullptr;
  slots.is_magnetic = !is_always(slots.relative_permeability, 1) || !is_always(slots.remanence, 0);
  if (table.find("density") == nullptr && material.name != "air")
    slots.lacks_density = material.name;
  return slots;
}

void Materials::check_all(Inputs& inputs) const {
  for (const Entry& entry : entries_) compile_entry(entry, false, inputs);
}

}  // namespace fluxmap::study
