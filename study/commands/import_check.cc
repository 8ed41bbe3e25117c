#include "study/commands/import_check.h"

#include "core/system/temporary_folder.h"
#include "core/text/text_file.h"
#include "study/case.h"

namespace fluxmap::study {

ImportedCase check_import(ImportedCase imported, const std::string& source) {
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

}  // namespace fluxmap::study
