#include <fmt/format.h>

#include "app/commands.h"
#include "app/printing.h"
#include "core/text/text_file.h"
#include "study/input/toml_text.h"
#include "study/report/json.h"

namespace fluxmap::app {

Exit validate(const Arguments& arguments) {
  const study::Case study = arguments.load_case();
  const std::vector<std::string> warnings = study.check_start();
  print_warnings(warnings);
  if (!arguments.out.empty()) {
    make_output_folder(arguments.out);
    const std::filesystem::path folder = arguments.out;
    const std::vector<Drawn> drawings = study.draw_start();
    if (drawings.empty()) fmt::print(stderr, "no model has a geometry to draw\n");
    for (const auto& [name, svg] : drawings) {
      write_text_file(folder / name, svg);
      fmt::print(stderr, "drew {}\n", (folder / name).string());
    }
  }
  if (arguments.json) {
    fmt::print("{}", study::to_text({{"valid", true},
                                     {"file", study.file().string()},
                                     {"levels", study.levels()},
                                     {"case", study::to_json(study.document())},
                                     {"warnings", warnings}}));
  } else {
    fmt::print("{}", study::to_toml(study.document()));
    fmt::print(stderr, "{} is valid\n", study.file().string());
  }
  return Exit::success;
}

}  // namespace fluxmap::app
