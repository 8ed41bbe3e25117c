#include "study/report/labels.h"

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
  const bool is_negated = root.text == "-" && root.arguments.size() == 2 && root.arguments[0].text == "0";
  const Expression& call = is_negated ? root.arguments[1] : root;
  if (const FieldCall* known = find_field_call(call.text);
      known != nullptr && call.kind == Expression::Kind::call)
    label.unit = known->unit;
  return label;
}

Label sweep_label(const Case& study, const std::string& model, const std::string& sweep) {
  return label_of(member_in(study, model, "sweep", sweep));
}

std::string with_unit(const std::string& name, const Label& label) {
  const std::string& shown = label.description.empty() ? name : label.description;
  return label.unit.empty() ? shown : shown + " in " + label.unit;
}

}  // namespace fluxmap::study
