#include "study/femm/import.h"

#include "study/femm/case_text.h"
#include "study/femm/exterior.h"

namespace fluxmap::study {

ImportedCase import_femm(const std::string& text, const std::string& file,
                         const ImportCheck& validated) {
  const FemmFile model = parse_femm(text, file);
  if (model.header.number("frequency") < 0)
    model.header.refuse("frequency", "it cannot be negative. Mend it in FEMM");
  if (!model.header.text("prevsoln").empty() && model.header.number("prevtype") != 0)
    model.header.refuse("prevsoln",
                        "a problem with the permeabilities of an earlier solution cannot be "
                        "imported. Import that earlier problem");
  FemmPlan plan = plan_of(model);
  keep_main_part(plan);
  FemmPlan opened = plan;
  open_boundary(opened);
  if (opened.edges.size() < plan.edges.size()) {
    try {
      return validated(case_text(model, opened), file);
    } catch (const InputError&) {
      plan.notes.emplace_back(
          "FEMM's open boundary is kept as it is drawn, since the field has no finite energy in "
          "open space");
    }
  }
  return validated(case_text(model, plan), file);
}

}  // namespace fluxmap::study
