#include <fmt/format.h>

#include "app/commands.h"
#include "app/printing.h"
#include "core/text/text_file.h"
#include "study/architectures/architecture.h"
#include "study/architectures/open_system.h"
#include "study/input/toml_text.h"
#include "study/report/json.h"

namespace fluxmap::app {

namespace {

/// Null for a case that has none, unless its architecture needs one.
study::Json partition_of(const study::Case& study) {
  if (const auto system = study::decompose(study, "")) return study::describe(system->partition());
  if (study::architecture_of(study.document()).name != "mdf") return {};
  try {
    return study::describe(study::OpenSystem(study, "", {}).partition());
  } catch (const InputError&) {
    return {};
  }
}

/// As comments, so that the whole output stays a case.
void print_partition(const study::Json& groups) {
  if (!groups.is_null()) fmt::print("\n# The partition, for the distributed architectures\n");
  for (const study::Json& group : groups) {
    fmt::print("# {}\n", group["name"].get<std::string>());
    for (const char* key : {"variables", "couplings", "costs", "constraints"}) {
      std::string list =
          fmt::format("{}", fmt::join(group[key].get<std::vector<std::string>>(), "; "));
      std::ranges::replace_if(
          list, [](char letter) { return letter == '\n' || letter == '\r'; }, ' ');
      if (!list.empty()) fmt::print("#   {}: {}\n", key, list);
    }
  }
}

}  // namespace

Exit validate(const Arguments& arguments) {
  const study::Case study = arguments.load_case();
  const std::vector<std::string> warnings = study.check_start();
  const study::Json partition = partition_of(study);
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
    study::Json answer{{"valid", true},
                       {"file", study.file().string()},
                       {"levels", study.levels()},
                       {"case", study::to_json(study.document())},
                       {"warnings", warnings}};
    if (!partition.is_null()) answer["partition"] = partition;
    fmt::print("{}", study::to_text(answer));
  } else {
    fmt::print("{}", study::to_toml(study.document()));
    print_partition(partition);
    fmt::print(stderr, "{} is valid\n", study.file().string());
  }
  return Exit::success;
}

}  // namespace fluxmap::app
