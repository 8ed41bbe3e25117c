#include "study/models/transient/waveform_files.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/plot/chart.h"
#include "core/text/csv.h"
#include "core/text/text_file.h"

namespace fluxmap::study {
namespace {

using WaveColumn = std::pair<std::string, const std::vector<double>*>;

void write_chart(const std::string& file, const std::string& title, const std::string& quantity,
                 const std::vector<double>& times, std::span<const WaveColumn> columns) {
  std::vector<Series> lines;
  for (const auto& [name, samples] : columns) {
    Series& line = lines.emplace_back(Series{name});
    for (std::size_t row = 0; row < times.size(); ++row)
      line.points.push_back({times[row], (*samples)[row]});
  }
  if (const std::string chart = line_chart(title, {"time in s", quantity}, std::move(lines));
      !chart.empty())
    write_text_file(file, chart);
}

}  // namespace

void write_waveform_files(const std::filesystem::path& stem, const fem::TransientProblem& problem,
                          const fem::Waveforms& waveforms,
                          const std::map<std::string, std::vector<double>>& others) {
  std::vector<WaveColumn> columns{{"time", &waveforms.time}};
  if (problem.motion) {
    const bool turns = problem.motion->is_rotation;
    columns.insert(columns.end(), {{"position", &waveforms.position},
                                   {"speed", &waveforms.speed},
                                   {turns ? "torque" : "force", &waveforms.force}});
    write_chart(stem.string() + "_position.svg", "The position",
                turns ? "position in rad" : "position in m", waveforms.time, {&columns[1], 1});
    write_chart(stem.string() + "_force.svg", turns ? "The torque" : "The force",
                turns ? "torque in N m" : "force in N", waveforms.time, {&columns[3], 1});
  }
  std::vector<WaveColumn> currents;
  for (std::size_t coil = 0; coil < waveforms.currents.size(); ++coil) {
    const std::string& name = problem.device.coils[coil].name;
    currents.emplace_back(name, &waveforms.currents[coil]);
    columns.emplace_back(fmt::format("current({})", name), &waveforms.currents[coil]);
    columns.emplace_back(fmt::format("voltage({})", name), &waveforms.voltages[coil]);
  }
  write_chart(stem.string() + "_current.svg", "The current", "current in A", waveforms.time,
              currents);
  for (const auto& [name, samples] : others) {
    if (std::ranges::count(columns, name, &WaveColumn::first) == 0)
      columns.emplace_back(name, &samples);
  }
  std::string text;
  for (const WaveColumn& column : columns)
    text.append(csv_text(column.first)).append(&column == &columns.back() ? "\n" : ",");
  for (std::size_t row = 0; row < waveforms.time.size(); ++row) {
    for (const WaveColumn& column : columns)
      text += fmt::format("{}{}", (*column.second)[row], &column == &columns.back() ? '\n' : ',');
  }
  write_text_file(stem.string() + "_waveforms.csv", text);
}

}  // namespace fluxmap::study
