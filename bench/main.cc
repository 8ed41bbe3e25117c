#include <fmt/format.h>

#include <algorithm>
#include <string_view>
#include <vector>

#include "bench/parts.h"

/// The arguments name the parts to measure; without any, all are.
int main(int count, char** words) {
  using namespace fluxmap::bench;
  try {
    fmt::print("| Measured | fluxmap | The peer | Ratio |\n|---|---|---|---|\n");
    std::vector<std::string_view> names;
    bool has_measured = false;
    // A process that has started MPI cannot start mpirun, so the parts that do come first.
    const std::vector<std::pair<std::string_view, void (*)()>> parts{
        {"sizes", measure_sizes},        {"sweeps", measure_sweeps},
        {"2d", measure_plane},           {"rotor", measure_rotor},
        {"runs", measure_runs},          {"growth", measure_growth_of_input},
        {"eddy", measure_eddy_currents}, {"transients", measure_transients},
        {"3d", measure_solid},           {"team13", measure_team13},
        {"circuits", measure_circuits},  {"devices", measure_devices}};
    for (const auto& [name, measure] : parts) {
      names.push_back(name);
      if (count > 1 && std::count(words + 1, words + count, name) == 0) continue;
      measure();
      has_measured = true;
    }
    if (!has_measured)
      throw std::invalid_argument(fmt::format("the parts are {}", fmt::join(names, ", ")));
  } catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return 1;
  }
}
