#include "study/input/reference.h"

#include <fmt/format.h>

#include <set>

#include "study/case.h"
#include "study/case_model.h"
#include "study/commands/comparison.h"
#include "study/commands/expectation.h"
#include "study/input/goal_text.h"

namespace fluxmap::study {

std::string key_reference() {
  std::string text =
      "# Keys of the case file\n\nWritten by `fluxmap keys`, from the declarations that the reader "
      "checks against.\nA number may be a formula in quotes. See [the case format](case-format.md) "
      "for examples.\n";
  std::set<const TableSchema*> written;
  const auto add = [&](const std::vector<const TableSchema*>& sections) {
    for (const TableSchema* section : sections) {
      if (written.insert(section).second) text += "\n" + section->to_markdown();
    }
  };
  add(case_sections());
  add({&goal_section(), &material_section(), &model_section(), &sweep_section()});
  for (const ModelKind& kind : model_kinds()) {
    const std::string title = fmt::format("kind = \"{}\"\n\n{}", kind.name, kind.help);
    text += "\n" + (kind.keys.empty() ? "## " + title + "\n"
                                      : TableSchema{title, kind.keys}.to_markdown());
    add(kind.sections);
  }
  add({&expectation_section(), &comparison_section()});
  return text;
}

}  // namespace fluxmap::study
