#include <fmt/format.h>

#include <future>
#include <numeric>

#include "bench/measuring.h"
#include "bench/parts.h"

namespace fluxmap::bench {

namespace {

struct FieldSweep {
  std::string name, range, accuracy;

  [[nodiscard]] std::vector<std::string> words(const std::string& points, const char* jobs) const {
    return {"sweep",  name, "--vary", range + ":" + points,
            "--jobs", jobs, "--set",  "models.fine.accuracy=" + accuracy};
  }
  [[nodiscard]] test::Ending run(const std::string& points, const char* jobs,
                                 const std::vector<std::string>& launcher = {}) const {
    return run_program(words(points, jobs), launcher);
  }
};

/// What the second core is worth on this machine, when the two share nothing.
double seconds_each_of_two_at_once(const FieldSweep& sweep) {
  const auto run = [&] { return sweep.run("200", "1"); };
  const double both = seconds_of([&] {
    auto other = std::async(std::launch::async, run);
    run();
    other.get();
  });
  return both / 2;
}

/// A shared machine's speed drifts, so each ratio is to the runs on one job just before and after.
void measure_speed_up(const FieldSweep& sweep, int rounds) {
  std::string first_values;
  const auto time = [&](const char* jobs, const std::vector<std::string>& launcher = {}) {
    std::string values;
    const double seconds = seconds_of([&] { values = sweep.run("200", jobs, launcher).out; });
    if (first_values.empty()) first_values = values;
    if (values != first_values) throw SimulationError("the sweep's values depend on the jobs");
    return seconds;
  };
  std::vector<double> alone{time("1")};
  std::vector<double> by_jobs;
  std::vector<double> by_ranks;
  std::vector<double> by_processes;
  for (int round = 0; round < rounds; ++round) {
    const double on_jobs = time("2");
    const double on_ranks = time("1", two_ranks());
    const double unrelated = seconds_each_of_two_at_once(sweep);
    alone.push_back(time("1"));
    const double on_one = std::midpoint(alone[round], alone.back());
    by_jobs.push_back(on_one / on_jobs);
    by_ranks.push_back(on_one / on_ranks);
    by_processes.push_back(on_one / unrelated);
  }
  print_row(
      fmt::format("{}, 200 points at an accuracy of {}, on one job", sweep.name, sweep.accuracy),
      Spread::of(alone).text("") + " s", "", "");
  print_row("The same on two jobs", "the same bits", "",
            Spread::of(by_jobs).text("") + " times as fast");
  print_row("The same on two ranks", "the same bits", "",
            Spread::of(by_ranks).text("") + " times as fast");
  print_row("Two such sweeps at once, on one job each", "", "",
            Spread::of(by_processes).text("") + " times the points a second");
}

void measure_start() {
  const auto start = [](const std::vector<std::string>& launcher) {
    return time_of(9, [&] { run_program({"keys"}, launcher); }).median;
  };
  print_row("The start of a process", fmt::format("{:.2f} s", start({})), "",
            fmt::format("{:.2f} s on two ranks", start(two_ranks())));
}

}  // namespace

void measure_sweeps() {
  const FieldSweep quick{"epe3b", "D=0:8", "1e-3"};
  measure_start();
  measure_speed_up(quick, 9);
  measure_speed_up({"epe3b", "D=0:8", "3e-5"}, 5);
  measure_speed_up({"epe4", "x5=4:8", "1e-2"}, 3);
  const double shorter = quick.run("1000", "2").peak_megabytes;
  print_row("epe3b, a sweep of 10,000 points on two jobs",
            fmt::format("{:.0f} MB", quick.run("10000", "2").peak_megabytes), "",
            fmt::format("{:.0f} MB for 1,000 points", shorter));
  const test::Folder folder;
  std::vector<std::string> journalled = quick.words("10000", "2");
  journalled.insert(journalled.end(), {"--out", folder / "out"});
  const double written = run_program(journalled).peak_megabytes;
  print_row("The same with a journal", fmt::format("{:.0f} MB", written), "",
            fmt::format("{:.0f} MB to resume it", run_program(journalled).peak_megabytes));
}

}  // namespace fluxmap::bench
