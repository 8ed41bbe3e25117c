#include <fmt/format.h>

#include "app/commands.h"
#include "app/printing.h"
#include "study/commands/catalogue.h"
#include "study/report/json.h"

namespace fluxmap::app {

Exit list(const Arguments& arguments) {
  study::Json json{{"cases", study::Json::array()}, {"methods", study::Json::array()}};
  std::vector<TextRow> case_rows;
  std::vector<TextRow> method_rows;
  for (const study::ShippedCase& shipped : study::shipped_cases()) {
    json["cases"].push_back({{"name", shipped.name},
                             {"title", shipped.title},
                             {"standing", shipped.standing},
                             {"aliases", shipped.aliases}});
    case_rows.push_back({shipped.name, shipped.standing, shipped.title});
  }
  for (const MethodName& method : method_names()) {
    json["methods"].push_back({{"name", method.name}, {"help", method.help}});
    method_rows.push_back({std::string(method.name), std::string(method.help)});
  }
  if (arguments.json) {
    fmt::print("{}", study::to_text(json));
    return Exit::success;
  }
  fmt::print("Cases\n");
  print_table(case_rows, "  ");
  fmt::print("\nMethods\n");
  print_table(method_rows, "  ");
  return Exit::success;
}

}  // namespace fluxmap::app
