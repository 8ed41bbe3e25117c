#include <fmt/format.h>

#include <array>
#include <cmath>

#include "bench/measuring.h"
#include "bench/parts.h"

namespace fluxmap::bench {
namespace {

struct Job {
  const char* name;
  double best_known;
  /// 1 if the cost is minimised, and -1 if it is maximised.
  int sign = 1;
  /// Of a cost that is a small difference of outputs: their accuracy.
  double absolute_error = 0;
};

struct Outcome {
  double seconds;
  bool succeeds;
  std::string text;
};

Outcome outcome_of(const Job& job, std::vector<std::string> words) {
  words.insert(words.begin(), {FLUXMAP_PROGRAM, "run", test::source("bench/devices/") + job.name,
                               "--json", "--jobs", "1"});
  nlohmann::ordered_json result;
  const auto run = [&](int /*repeat*/) {
    return seconds_of([&] { result = test::Process(words).wait().json(); });
  };
  const double first = run(0);
  const double seconds = first < 5 ? spread_of(3, run).median : first;
  const double cost = result.at("cost");
  const std::string status = result.at("status");
  return {seconds,
          status == "converged" && job.sign * (cost - job.best_known) <=
                                       std::max(3e-3 * job.best_known, job.absolute_error),
          fmt::format("{} at {:.5g}, {} + {} evaluations, {:.1f} s", status, cost,
                      result["evaluations"].value("fine", 0),
                      result["evaluations"].value("coarse", 0), seconds)};
}

}  // namespace

void measure_devices() {
  constexpr std::array<Job, 11> all{{{"bearing", 55.25},
                                     {"buck", 0.939938, -1},
                                     {"inductor", 58.41},
                                     {"latch", 17.20},
                                     {"lifter", 125.4},
                                     {"op-amp", 175.5},
                                     {"prop-solenoid", 0.00257, 1, 1e-3},
                                     {"spm", 1.697, -1},
                                     {"team22-3", 0.08828},
                                     {"team22-8", 0.01},
                                     {"team25", 4.27e-5}}};
  fmt::print(
      "\n| Job, and its best known cost | `auto` | `sqp --levels fine` | Ratio of times "
      "|\n|---|---|---|---|\n");
  double logarithms = 0;
  int count = 0;
  for (const Job& job : all) {
    const Outcome ours = outcome_of(job, {});
    const Outcome peer = outcome_of(job, {"--method", "sqp", "--levels", "fine"});
    std::string ratio = fmt::format("{:.2f}", ours.seconds / peer.seconds);
    if (ours.succeeds && peer.succeeds) {
      logarithms += std::log(ours.seconds / peer.seconds);
      ++count;
    } else {
      ratio = ours.succeeds ? "`sqp` falls short" : "`auto` falls short";
    }
    print_row(fmt::format("{}, {:g}", job.name, job.best_known), ours.text, peer.text, ratio);
  }
  print_row(fmt::format("Geometric mean of {}", count), "", "",
            fmt::format("{:.2f}", std::exp(logarithms / count)));
}

}  // namespace fluxmap::bench
