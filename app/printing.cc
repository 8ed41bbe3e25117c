#include "app/printing.h"

#include <fmt/format.h>

#include <algorithm>

#include "api/case_state.h"
#include "study/report/labels.h"

namespace fluxmap::app {

void print_table(const std::vector<TextRow>& rows, const std::string& indent) {
  std::vector<std::size_t> widths;
  for (const TextRow& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t column = 0; column + 1 < row.size(); ++column)
      widths[column] = std::max(widths[column], row[column].size());
  }
  for (const TextRow& row : rows) {
    std::string line = indent;
    for (std::size_t column = 0; column < row.size(); ++column)
      line += fmt::format("{:<{}}", row[column], widths[column] + 2);
    line.erase(line.find_last_not_of(' ') + 1);
    fmt::print("{}\n", line);
  }
}

void print_outputs(const Case& study, const std::string& model,
                   const std::vector<Output>& outputs) {
  std::vector<TextRow> rows;
  for (const Output& output : outputs) {
    rows.push_back({output.name, fmt::format("{:.6g}", fmt::join(output.values, ", "))});
    const double error = output.errors.empty() ? 0 : std::ranges::max(output.errors);
    rows.back().push_back(error > 0 ? fmt::format("+- {:.1e}", error) : "");
    rows.back().push_back(study::output_label(study.state().described(), model, output.name).unit);
  }
  print_table(rows, "  ");
}

void print_warnings(const std::vector<std::string>& warnings) {
  for (const std::string& warning : warnings) fmt::print(stderr, "warning: {}\n", warning);
}

study::Json error_json(const std::string& message, const Origin& origin) {
  return {{"error", message}, {"file", origin.file}, {"line", origin.line}, {"key", origin.key}};
}

}  // namespace fluxmap::app
