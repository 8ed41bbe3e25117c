#include "study/femm/import.h"

#include <fmt/format.h>

#include "app/commands.h"
#include "app/printing.h"
#include "core/text/text_file.h"
#include "study/commands/import_check.h"
#include "study/report/json.h"

namespace fluxmap::app {

Exit import_case(const Arguments& arguments) {
  const study::ImportedCase imported = study::import_femm(read_text_file(arguments.source, {}),
                                                          arguments.source, study::check_import);
  const std::filesystem::path folder = arguments.out;
  std::vector<std::string> files;
  for (const auto& [name, text] : imported.files)
    refuse_existing(files.emplace_back(folder / name));
  for (const auto& [name, text] : imported.files) write_text_file(folder / name, text);
  print_warnings(imported.notes);
  if (arguments.json) {
    fmt::print("{}", study::to_text({{"files", files}, {"warnings", imported.notes}}));
  } else {
    fmt::print("Wrote {}\nNext: fluxmap eval {}\n", fmt::join(files, ", "), arguments.out);
  }
  return Exit::success;
}

}  // namespace fluxmap::app
