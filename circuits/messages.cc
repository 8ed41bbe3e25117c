#include "circuits/messages.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "core/text/spelling.h"

namespace fluxmap::circuits {
namespace {

constexpr std::size_t max_warnings = 10;

/// Steps towards an operating point are routine unless they fail. A MOSFET without perimeters is
/// usual too.
bool is_commentary(const std::string& line) {
  return std::ranges::any_of(
      std::array{"Note:", "Trying gmin", "successful", "Further gmin", "Last gmin",
                 "Supplies reduced", "Checking parameters", "is less than W", "ngspice.dll",
                 "Please check", "Netlist line no", "or its substitute", "Reference value",
                 "File included as", "has no value, DC 0", "no DC value"},
      [&](const char* words) { return line.find(words) != std::string::npos; });
}

std::vector<std::string> without_commentary(const std::vector<std::string>& messages) {
  std::vector<std::string> kept;
  for (std::string line : messages) {
    line = trimmed(line, " \t\n");
    line.erase(line.find_last_not_of(" .") + 1);
    if (!line.empty() && !is_commentary(line) && std::ranges::count(kept, line) == 0)
      kept.push_back(line);
  }
  return kept;
}

}  // namespace

std::string gist_of(const std::vector<std::string>& messages) {
  std::vector<std::string> kept = without_commentary(messages);
  std::erase_if(kept,
                [](const std::string& line) { return line.find("gmin") != std::string::npos; });
  return fmt::format("{}", fmt::join(kept.end() - std::min<std::ptrdiff_t>(std::ssize(kept), 5),
                                     kept.end(), "; "));
}

std::vector<std::string> warnings_in(const std::vector<std::string>& messages) {
  std::vector<std::string> warnings;
  for (const std::string& line : without_commentary(messages)) {
    const std::string text = lower_case(line);
    const bool is_marked = text.starts_with("warning");
    const bool goes_on = !warnings.empty() && (warnings.back().ends_with(':') ||
                                               text.starts_with("unrecognized parameter"));
    if (goes_on && !is_marked) {
      warnings.back().append(warnings.back().ends_with(':') ? " " : "; ").append(line);
    } else {
      warnings.push_back(
          "ngspice warns: " +
          (is_marked ? trimmed(line.substr(std::string_view("warning").size()), " :,-") : line) +
          (is_marked && line.ends_with(':') ? ":" : ""));
    }
  }
  // A heading whose lines were all repeats.
  std::erase_if(warnings, [](const std::string& warning) { return warning.ends_with(':'); });
  if (warnings.size() > max_warnings) {
    warnings.resize(max_warnings);
    warnings.emplace_back("ngspice has more warnings. Run the netlist in `ngspice -b` to see all");
  }
  return warnings;
}

}  // namespace fluxmap::circuits
