#include <fmt/format.h>

#include <algorithm>
#include <string_view>

#include "bench/parts.h"

/// The arguments name the parts to measure; without any, all are.
int main(int count, char** words) {
  using namespace fluxmap::bench;
  try {
    fmt::print("| Measured | fluxmap | Gmsh + GetDP | Ratio |\n|---|---|---|---|\n");
    bool has_measured = false;
    for (const auto& [name, measure] : {std::pair{std::string_view("2d"), &measure_plane},
                                        {"eddy", &measure_eddy_currents},
                                        {"transients", &measure_transients},
                                        {"sweeps", &measure_sweeps},
                                        {"3d", &measure_solid},
                                        {"circuits", &measure_circuits},
                                        {"devices", &measure_devices}}) {
      if (count > 1 && std::count(words + 1, words + count, name) == 0) continue;
      measure();
      has_measured = true;
    }
    if (!has_measured)
      throw std::invalid_argument(
          "the parts are 2d, eddy, transients, sweeps, 3d, circuits and devices");
  } catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return 1;
  }
}
