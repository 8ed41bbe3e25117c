#include "study/report/labels.h"

#include <fmt/format.h>

#include "core/text/spelling.h"
#include "study/case_model.h"
#include "study/models/field/field_calls.h"

namespace fluxmap::study {
namespace {

const ConfigNode* member_in(const Case& study, const std::string& model, const char* table,
                            const std::string& name) {
  const ConfigNode* members =
      study.document().find("models")->find(study.model(model)->name())->find(table);
  return members != nullptr ? members->find(name) : nullptr;
}

Label label_of(const ConfigNode* entry) {
  const auto text_of = [&](const char* key) {
    return entry != nullptr && entry->find(key) != nullptr ? entry->find(key)->text : "";
  };
  return {text_of("unit"), text_of("description")};
}

}  // namespace

Label output_label(const Case& study, const std::string& model, const std::string& output) {
  const ConfigNode* entry = member_in(study, model, "outputs", output);
  if (entry == nullptr && !model.empty()) return output_label(study, "", output);
  Label label = label_of(entry);
  if (entry == nullptr || !label.unit.empty() || study.model(model)->kind() != "fem") return label;
  const Expression root = entry->as_formula().root;
  const bool is_negated =
      root.text == "-" && root.arguments.size() == 2 && root.arguments[0].text == "0";
  const Expression& outer = is_negated ? root.arguments[1] : root;
  const bool is_part = (outer.text == "mag" || outer.text == "real" || outer.text == "imag") &&
                       outer.arguments.size() == 1;
  const Expression& call = is_part ? outer.arguments.front() : outer;
  if (const FieldCall* known = find_field_call(call.text);
      known != nullptr && call.kind == Expression::Kind::call)
    label.unit = known->unit;
  return label;
}

Label sweep_label(const Case& study, const std::string& model, const std::string& sweep) {
  return label_of(member_in(study, model, "sweep", sweep));
}

std::string point_label(const Case& study, const std::string& model, std::span<const double> design,
                        int point) {
  const Grid& grid = study.model(model)->grid();
  std::vector<std::string> parts;
  if (grid.corners() > 1) parts.push_back(fmt::format("corner {}", point / grid.sweep_size() + 1));
  if (const std::vector<std::string>& names = grid.operating_points(); !names.empty())
    parts.push_back(names[point % grid.sweep_size() * names.size() / grid.sweep_size()]);
  const std::vector<double> values = study.model(model)->swept_values(design, point);
  for (std::size_t sweep = 0; sweep < values.size(); ++sweep) {
    const std::string& name = grid.sweeps()[sweep].name;
    if (!std::isnan(values[sweep]))
      parts.push_back(trimmed(fmt::format("{} = {:.4g} {}", name, values[sweep],
                                          sweep_label(study, model, name).unit)));
  }
  return fmt::format("{}", fmt::join(parts, ", "));
}

std::string with_unit(const std::string& name, const Label& label) {
  const std::string& shown = label.description.empty() ? name : label.description;
  return label.unit.empty() ? shown : shown + " in " + label.unit;
}

}  // namespace fluxmap::study
