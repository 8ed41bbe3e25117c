#include "study/femm/import.h"

#include "core/system/temporary_folder.h"
#include "core/text/text_file.h"
#include "study/case.h"
#include "study/femm/case_text.h"
#include "study/femm/exterior.h"

namespace fluxmap::study {
namespace {

/// Loads the case apart from where it will lie, and turns each force that has no meaning into a
/// comment. Any other fault is laid at the FEMM file.
ImportedCase validated(ImportedCase imported, const std::string& source) {
  const TemporaryFolder folder;
  for (const auto& [name, text] : imported.files) write_text_file(folder.path() / name, text);
  const std::string outputs = "models.fine.outputs.";
  std::string& text = imported.files.at("case.toml");
  while (true) {
    try {
      static_cast<void>(Case(text, folder.path() / "case.toml").check_start());
      return imported;
    } catch (const InputError& error) {
      const std::string& key = error.origin().key;
      if (!key.starts_with(outputs + "force_") && !key.starts_with(outputs + "torque_"))
        throw InputError({source, 0, key}, "as a case, this model is refused: " + error.cause());
      const std::string name = key.substr(outputs.size());
      text.insert(text.find("\n" + name + " = ") + 1, "# " + error.cause() + ":\n# ");
      imported.notes.push_back(name + " is left out: " + error.cause());
    }
  }
}

}  // namespace

ImportedCase import_femm(const std::string& text, const std::string& file) {
  const FemmFile model = parse_femm(text, file);
  if (model.header.number("frequency") != 0)
    model.header.refuse("frequency", "an AC problem cannot be imported, since fields are static. At 0 Hz it has no eddy currents");
  if (!model.header.text("prevsoln").empty() && model.header.number("prevtype") != 0)
    model.header.refuse("prevsoln", "a problem with the permeabilities of an earlier solution cannot be imported. Import that earlier problem");
  FemmPlan plan = plan_of(model);
  keep_main_part(plan);
  FemmPlan opened = plan;
  open_boundary(opened);
  if (opened.edges.size() < plan.edges.size()) {
    try {
      return validated(case_text(model, opened), file);
    } catch (const InputError&) {
      plan.notes.emplace_back("FEMM's open boundary is kept as it is drawn, since the field has no finite energy in open space");
    }
  }
  return validated(case_text(model, plan), file);
}

}  // namespace fluxmap::study
