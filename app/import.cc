#include "study/femm/import.h"

#include <fmt/format.h>

#include "app/commands.h"
#include "app/printing.h"
#include "core/text/text_file.h"
#include "study/report/json.h"

namespace fluxmap::app {
namespace {

/// Turns each force that has no meaning, such as on iron that touches iron, into a comment.
void keep_possible_forces(const std::filesystem::path& file, study::ImportedCase& imported) {
  const std::string outputs = "models.fine.outputs.";
  std::string& text = imported.files.at("case.toml");
  while (true) {
    try {
      static_cast<void>(study::Case(text, file).check_start());
      return write_text_file(file, text);
    } catch (const InputError& error) {
      const std::string& key = error.origin().key;
      if (!key.starts_with(outputs + "force_") && !key.starts_with(outputs + "torque_")) throw;
      const std::string name = key.substr(outputs.size());
      text.insert(text.find("\n" + name + " = ") + 1, "# " + error.cause() + ":\n# ");
      imported.notes.push_back(name + " is left out: " + error.cause());
    }
  }
}

}  // namespace

Exit import_case(const Arguments& arguments) {
  study::ImportedCase imported =
      study::import_femm(read_text_file(arguments.source, {}), arguments.source);
  const std::filesystem::path folder = arguments.out;
  std::vector<std::string> files;
  for (const auto& [name, text] : imported.files)
    refuse_existing(files.emplace_back(folder / name));
  for (const auto& [name, text] : imported.files) write_text_file(folder / name, text);
  keep_possible_forces(folder / "case.toml", imported);
  print_warnings(imported.notes);
  if (arguments.json) {
    fmt::print("{}", study::to_text({{"files", files}, {"warnings", imported.notes}}));
  } else {
    fmt::print("Wrote {}\nNext: fluxmap eval {}\n", fmt::join(files, ", "), arguments.out);
  }
  return Exit::success;
}

}  // namespace fluxmap::app
