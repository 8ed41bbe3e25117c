#include <fmt/format.h>

#include "app/commands.h"
#include "study/commands/new_case.h"
#include "study/report/json.h"

namespace fluxmap::app {

Exit new_case(const Arguments& arguments) {
  std::vector<std::string> files;
  for (const auto& file : study::make_new_case(arguments.out, arguments.source))
    files.push_back(file.string());
  if (arguments.json) {
    fmt::print("{}", study::to_text({{"files", files}}));
  } else {
    fmt::print("Wrote {}\nNext: fluxmap run {}\n", fmt::join(files, ", "), arguments.out);
  }
  return Exit::success;
}

}  // namespace fluxmap::app
