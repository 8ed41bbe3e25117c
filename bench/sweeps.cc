#include <fmt/format.h>

#include "bench/measuring.h"
#include "bench/parts.h"

namespace fluxmap::bench {

namespace {

auto sweep(const char* points, const char* jobs, const std::string& error = "1e-3",
           const std::vector<std::string>& launcher = {}) {
  return run_program({"sweep", "epe3b", "--vary", std::string("D=0:8:") + points, "--jobs", jobs,
                      "--set", "models.fine.accuracy=" + error},
                     launcher);
}

void measure_speed_up(const std::string& error) {
  std::string first_values;
  const auto time = [&](const char* jobs, const std::vector<std::string>& launcher) {
    return median_of(3, [&](int /*repeat*/) {
      std::string values;
      const double seconds = seconds_of([&] { values = sweep("200", jobs, error, launcher).out; });
      if (first_values.empty()) first_values = values;
      if (values != first_values) throw SimulationError("the sweep's values depend on the jobs");
      return seconds;
    });
  };
  const double alone = time("1", {});
  print_row(fmt::format("epe3b, 200 points at an accuracy of {}, as a process on one job", error),
            fmt::format("{:.1f} s", alone), "", "");
  for (const auto& [name, seconds] :
       {std::pair{"two jobs", time("2", {})}, {"two ranks", time("1", two_ranks())}}) {
    print_row(fmt::format("The same on {}", name), fmt::format("{:.1f} s, the same bits", seconds),
              "", fmt::format("{:.2f} times as fast as one job", alone / seconds));
  }
}

}  // namespace

void measure_sweeps() {
  for (const char* error : {"1e-3", "3e-5"}) measure_speed_up(error);
  const double shorter = sweep("1000", "2").peak_megabytes;
  print_row("epe3b, a sweep of 10,000 points on two jobs",
            fmt::format("{:.0f} MB", sweep("10000", "2").peak_megabytes), "",
            fmt::format("{:.0f} MB for 1,000 points", shorter));
}

}  // namespace fluxmap::bench
