#include "study/input/materials.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/constants.h"
#include "core/materials/bh_table.h"
#include "core/materials/demagnetization.h"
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
  inputs.question(table.find("coercivity"), slots.knee, 0, 5e3,
                  "no magnet has so small a coercivity. Give it in A/m, not in kA/m or kOe");
  inputs.question(table.find("conductivity"), slots.conductivity, 20, 70,
                  "give the conductivity in S/m, as 58e6 for copper");
  if (lower_case(table.entry().name).find("air") != std::string::npos) return;
  inputs.question(table.find("density"), slots.density, 0, 25,
                  "no solid is so light. Give the density in kg/m^3, as 7850 for steel");
}

void read_losses(const Table& table, Inputs& inputs, MaterialSlots& slots) {
  slots.lamination = inputs.add_or(table.find("lamination"), 0, Inputs::Rule::not_negative);
  slots.loss_angle = inputs.add_or(table.find("loss_angle"), 0, Inputs::Rule::not_negative);
  if (table.find("lamination") != nullptr && table.find("conductivity") == nullptr)
    table["lamination"].refuse(
        "it acts through the sheets' `conductivity`. Add that, or remove this key");
  const ConfigNode* law = table.at_most_one_of({"steinmetz", "bertotti"});
  if (law == nullptr) return;
  if (table.find("lamination") != nullptr || table.find("loss_angle") != nullptr)
    law->refuse(
        "it covers the losses of `lamination` and `loss_angle`, which would count twice. Keep one "
        "way");
  const Slots numbers =
      inputs.add_list(*law, 3, law->name == "steinmetz" ? "[k, a, b]" : "[kh, kc, ke]");
  const auto power = [&](double value) { return inputs.scope().tape().constant(value); };
  if (law->name == "steinmetz") {
    slots.core_loss = {{numbers[0], numbers[1], numbers[2]}};
  } else {
    slots.core_loss = {{numbers[0], power(1), power(2)},
                       {numbers[1], power(2), power(2)},
                       {numbers[2], power(1.5), power(1.5)}};
  }
}

}  // namespace

const TableSchema& material_section() {
  using enum Key::Type;
  static const TableSchema section{
      "[materials.NAME]",
      {{"mu_r", formula, "Relative permeability; for a magnet, on recoil. Default 1."},
       {"bh", text, "A file with the B-H curve, in place of `mu_r`."},
       {"beyond_table",
        text,
        "The slope with which `bh` goes on. Default `vacuum`.",
        false,
        {"vacuum", "last_slope"}},
       {"remanence", formula,
        "In T. It makes the material a magnet. With `bh`, that curve is shifted along H to pass "
        "through the remanence, as in FEMM."},
       {"coercivity", formula, "A magnet's intrinsic coercivity in A/m, taken as its knee."},
       {"demagnetization", text, "A file with a magnet's curve of B against the opposing H."},
       {"conductivity", formula,
        "In S/m at 20 C, for eddy currents and for a coil's resistance. A coil's default is "
        "copper's."},
       {"lamination", formula,
        "The thickness of its sheets, in the length unit. Eddy currents then stay within each "
        "sheet."},
       {"loss_angle", formula, "By how many degrees an alternating B lags H."},
       {"steinmetz", list,
        "`[k, a, b]`: a core loss of k f^a B^b in W/m^3, for f in Hz and the peak B in T."},
       {"bertotti", list,
        "`[kh, kc, ke]`: a core loss of kh f B^2 + kc (f B)^2 + ke (f B)^1.5 in W/m^3."},
       {"density", formula, "In kg/m^3. `mass` needs it."}}};
  return section;
}

Material MaterialSlots::at(const Values& values) const {
  Material material{values[relative_permeability],
                    curve,
                    values[remanence],
                    values[density],
                    is_magnetic,
                    flux_density_shift,
                    is_anisotropic,
                    values[knee],
                    values[conductivity],
                    values[lamination],
                    pi / 180 * values[loss_angle]};
  for (const auto& [coefficient, frequency_power, flux_power] : core_loss)
    material.core_loss.push_back(
        {values[coefficient], values[frequency_power], values[flux_power]});
  return material;
}

Materials::Materials(std::vector<ConfigNode> entries, const std::filesystem::path& folder)
    : entries_(std::move(entries)) {
  for (const ConfigNode& entry : entries_) {
    const Table table(entry, material_section());
    const ConfigNode* file = table.at_most_one_of({"bh", "demagnetization"});
    static_cast<void>(table.at_most_one_of({"bh", "mu_r"}));
    if (table.find("beyond_table") != nullptr && table.find("bh") == nullptr)
      table["beyond_table"].refuse("there is no table. Add `bh`, or remove this key");
    curves_[entry.name] = file != nullptr ? read_curve(table, *file, folder) : Curve();
  }
}

Materials::Curve Materials::read_curve(const Table& material, const ConfigNode& file,
                                       const std::filesystem::path& folder) {
  const std::filesystem::path path = folder / file.text;
  const std::string text = read_text_file(path, file.origin);
  Curve curve;
  if (file.name == "bh") {
    const BhTable read = parse_bh_table(text, path.string());
    const bool goes_on = material.text_or("beyond_table", "") == "last_slope";
    curve = {
        std::make_shared<BhCurve>(read.curve.points(), goes_on ? BhCurve::Continuation::last_slope
                                                               : BhCurve::Continuation::vacuum),
        read.warnings};
  } else {
    const DemagnetizationCurve read = parse_demagnetization(text, path.string());
    curve = {std::make_shared<BhCurve>(read.curve), read.warnings, read.flux_density_shift,
             read.remanence};
  }
  for (std::string& warning : curve.warnings) warning = located(file.origin, warning);
  return curve;
}

MaterialSlots Materials::compile(const ConfigNode* name, bool linear, Inputs& inputs) const {
  if (name != nullptr) {
    const auto found = std::ranges::find(entries_, name->text, &ConfigNode::name);
    if (found != entries_.end())
      return compile_entry(*found, curves_.at(found->name), linear, inputs);
    const std::vector<ConfigNode>& built_in = built_in_materials();
    const auto known = std::ranges::find(built_in, name->text, &ConfigNode::name);
    if (known != built_in.end())
      return compile_entry(*known, {built_in_curve(known->name)}, linear, inputs);
    if (name->text != "air") {
      std::vector<std::string> names = names_of(entries_);
      std::ranges::move(names_of(built_in), std::back_inserter(names));
      name->refuse(
          fmt::format("there is no [materials.{}]. {}", name->text, suggest(name->text, names)));
    }
  }
  return compile_entry({}, {}, linear, inputs);
}

void Materials::add_magnet_curve(const Table& material, const Curve& curve, Inputs& inputs,
                                 MaterialSlots& slots) {
  Tape& tape = inputs.scope().tape();
  slots.is_anisotropic = material.find("demagnetization") != nullptr;
  slots.flux_density_shift = curve.flux_density_shift;
  const ConfigNode* stated = material.find("remanence");
  const double remanence =
      slots.is_anisotropic ? curve.remanence : inputs.constant(*stated, 1e-6, 10);
  if (stated != nullptr && std::abs(inputs.constant(*stated, 0, 1e9) / remanence - 1) > 0.01) {
    inputs.warn(stated->origin, fmt::format("the curve's remanence of {:.4g} T is used in its "
                                            "place. Remove the key, or mend the curve",
                                            remanence));
  }
  slots.remanence = tape.constant(remanence);
  const double working_point = remanence + curve.flux_density_shift;
  if (material.find("mu_r") == nullptr)
    slots.relative_permeability = tape.constant(1 / (mu0 * curve.curve->at(working_point).slope));
  if (material.find("coercivity") != nullptr) return;
  slots.knee = tape.constant(knee_of(*curve.curve, working_point, remanence));
  slots.has_knee = true;
}

MaterialSlots Materials::compile_entry(const ConfigNode& material, const Curve& curve, bool linear,
                                       Inputs& inputs) {
  const Table table(material, material_section());
  Tape& tape = inputs.scope().tape();
  MaterialSlots slots{inputs.add_or(table.find("mu_r"), 1, Inputs::Rule::positive),
                      inputs.add_or(table.find("remanence"), 0),
                      inputs.add_or(table.find("density"), 0, Inputs::Rule::not_negative),
                      inputs.add_or(table.find("coercivity"), 0, Inputs::Rule::positive),
                      inputs.add_or(table.find("conductivity"), 0, Inputs::Rule::not_negative),
                      linear ? nullptr : curve.curve};
  slots.is_magnet = table.find("remanence") != nullptr || table.find("demagnetization") != nullptr;
  slots.has_knee = table.find("coercivity") != nullptr;
  read_losses(table, inputs, slots);
  if (slots.has_knee && !slots.is_magnet)
    table["coercivity"].refuse("only a magnet has one. Add its `remanence`, or remove this key");
  if (curve.curve && slots.is_magnet) {
    add_magnet_curve(table, curve, inputs, slots);
  } else if (curve.curve) {
    slots.relative_permeability = tape.constant(curve.curve->largest_permeability() / mu0);
    if (!linear && table.find("bh") != nullptr && slots.curve->ends_unsaturated()) {
      slots.beyond_table = located(
          table["bh"].origin,
          fmt::format("the field goes beyond the end of the table, {:.3g} T at {:g} A/m, where "
                      "the steel is not yet saturated. Extend the table",
                      slots.curve->end().flux_density, slots.curve->end().field));
    }
  }
  for (const std::string& warning : curve.warnings) inputs.warn({}, warning);
  question_units(table, slots, inputs);
  const auto is_always = [&](Slot slot, double value) {
    return tape.stage(slot) == Stage::constant && tape.constant_value(slot) == value;
  };
  slots.is_magnetic = !is_always(slots.relative_permeability, 1) || !is_always(slots.remanence, 0);
  if (table.find("density") == nullptr && material.name != "air")
    slots.lacks_density = material.name;
  return slots;
}

void Materials::check_all(Inputs& inputs) const {
  for (const ConfigNode& entry : entries_)
    compile_entry(entry, curves_.at(entry.name), false, inputs);
}

}  // namespace fluxmap::study
