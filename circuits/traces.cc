#include "circuits/traces.h"

#include <fmt/format.h>

#include <cmath>

#include "core/plot/chart.h"

namespace fluxmap::circuits {

std::string to_csv(const Traces& traces, const Analysis& analysis) {
  const bool is_complex = analysis.kind() == Analysis::Kind::ac;
  std::string text =
      analysis.kind() == Analysis::Kind::dc ? "sweep" : analysis.axis_names().front();
  // The brackets also keep a spreadsheet from taking a name for a formula.
  for (const auto& vector : traces.vectors) {
    text += is_complex ? fmt::format(",real({0}),imag({0})", vector.first)
                       : fmt::format(",value({})", vector.first);
  }
  for (std::size_t row = 0; row < traces.axis.size(); ++row) {
    text += fmt::format("\n{}", traces.axis[row]);
    for (const auto& [name, values] : traces.vectors) {
      text += is_complex ? fmt::format(",{},{}", values[row].real(), values[row].imag())
                         : fmt::format(",{}", values[row].real());
    }
  }
  return text + "\n";
}

std::string to_chart(const Traces& traces, const Analysis& analysis, bool of_currents) {
  const bool is_ac = analysis.runs_over_frequency();
  std::vector<Series> lines;
  for (const auto& [name, values] : traces.vectors) {
    const bool is_current = name.ends_with("#branch") || name.starts_with("i(");
    if (is_current != of_currents || values.size() != traces.axis.size()) continue;
    Series& line = lines.emplace_back(Series{name});
    for (std::size_t row = 0; row < values.size(); ++row)
      line.points.push_back(
          {traces.axis[row], is_ac ? 20 * std::log10(std::abs(values[row])) : values[row].real()});
  }
  const std::string unit = of_currents ? "A" : "V";
  const std::string what = lines.size() == 1 ? lines.front().name + " in " : "";
  std::string along = is_ac ? "frequency in Hz" : "time in s";
  if (analysis.kind() == Analysis::Kind::dc) along = "swept value";
  return line_chart("Waveforms", {along, what + (is_ac ? "dB" + unit : unit), false, is_ac},
                    std::move(lines));
}

}  // namespace fluxmap::circuits
