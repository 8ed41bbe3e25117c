#include <fmt/format.h>

#include "app/commands.h"
#include "app/printing.h"
#include "app/progress.h"
#include "core/text/text_file.h"
#include "study/case_model.h"
#include "study/report/json.h"

namespace fluxmap::app {

Exit export_case(const Arguments& arguments) {
  const study::Case study = arguments.load_case();
  const study::CaseModel& model = *study.model(arguments.model);
  std::vector<std::filesystem::path> inputs = model.simulator().sources().files;
  inputs.push_back(study.file());
  std::error_code ignored;
  for (const std::filesystem::path& input : inputs) {
    if (std::filesystem::equivalent(input, arguments.out, ignored))
      throw InputError({.key = "--spice"}, "this file is a part of the case. Choose another name");
  }
  std::vector<std::string> warnings = model.input_warnings(study.start());
  {
    const SolveProgress progress;
    write_text_file(std::filesystem::absolute(arguments.out),
                    model.subcircuit(study.start(), warnings));
  }
  print_warnings(warnings);
  if (arguments.json) {
    fmt::print("{}",
               study::to_text(
                   {{"file", arguments.out}, {"subcircuit", "actuator"}, {"warnings", warnings}}));
  } else {
    fmt::print("Wrote the subcircuit 'actuator' to {}. Its first lines name the pins.\n",
               arguments.out);
  }
  return Exit::success;
}

}  // namespace fluxmap::app
