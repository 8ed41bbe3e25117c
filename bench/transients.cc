#include <fmt/format.h>

#include "bench/measuring.h"
#include "bench/parts.h"
#include "bench/peer.h"

namespace fluxmap::bench {
namespace {

/// The shipped solenoid, up to its coil.
std::string solenoid_device(const std::string& steel) {
  std::string text = test::contents_of(test::source("cases/modelica-solenoid/case.toml"));
  text.erase(text.find("transient = "));
  return test::replaced(text, "\"steel.csv\"", "'" + test::source(steel) + "'");
}

/// The median time of the first evaluation in a process that is running.
Spread first_evaluation(const std::string& file, int repeats, Evaluation& evaluation) {
  return spread_of(repeats, [&](int) {
    const study::Case study = study::Case::load(file);
    return seconds_of([&] { evaluation = succeeded(study.evaluate("", {})); });
  });
}

/// The peer gets the coarsest mesh that leaves room for an error in time, and then the fewest
/// steps.
void race_step_response(test::Folder& folder) {
  const std::string file = folder.write(
      "held.toml", solenoid_device("cases/mild-steel.csv") + R"~(transient = { duration = 5e-3 }
outputs = { early = "at(current(main), 1e-3)", late = "at(current(main), 5e-3)" })~");
  Peer peer("solenoid");
  const auto solve = [&](double size, double steps) {
    peer.use({size, std::min(0.6, 0.5 * std::pow(size, 0.25)), 1e-2});
    return succeeded(peer.evaluate(std::vector{steps}, {}));
  };
  // Richardson's extrapolation in time, on a far finer mesh.
  Evaluation truth = solve(0.05, 100);
  const Evaluation half = solve(0.05, 50);
  for (std::size_t index = 0; index < truth.outputs.size(); ++index)
    truth.outputs[index].values[0] +=
        (truth.outputs[index].values[0] - half.outputs[index].values[0]) / 3;
  double quickest = HUGE_VAL;
  std::array<double, 2> setting{};
  Evaluation theirs;
  for (const double size : {0.8, 0.5, 0.3, 0.2}) {
    for (const double steps : {25, 35, 50, 70}) {
      Evaluation found;
      const double seconds = seconds_of([&] { found = solve(size, steps); });
      const bool is_accurate = worst_error(found, truth) <= 1e-3;
      if (is_accurate && seconds < quickest)
        std::tie(quickest, theirs, setting) = std::tuple{seconds, found, std::array{size, steps}};
      if (is_accurate || seconds > quickest) break;
    }
  }
  if (quickest == HUGE_VAL) throw SimulationError("no setting of the peer meets the accuracy");
  const Spread as_processes = time_of(3, [&] { solve(setting[0], setting[1]); });
  Evaluation ours;
  const Spread work = first_evaluation(file, 5, ours);
  print_race("held solenoid, step response, work against work", work,
             as_processes - time_of(5, [&] { Peer::start_idle(); }),
             fmt::format(", error {:.0e}", worst_error(ours, truth)),
             fmt::format(", error {:.0e}", worst_error(theirs, truth)));
  print_race("held solenoid, `eval` as a process",
             time_of(5,
                     [&] {
                       run_program({"eval", file});
                     }),
             as_processes);
}

void compare_pull_in_with_statics(test::Folder& folder) {
  const std::string file = folder.write(
      "static.toml",
      solenoid_device("cases/modelica-solenoid/steel.csv") +
          R"~(outputs = { force = "force_y(armature)", linkage = "flux_linkage(main)" })~");
  Evaluation evaluation;
  const double statics = first_evaluation(file, 9, evaluation).median;
  const double pull_in =
      first_evaluation(test::source("cases/modelica-solenoid/case.toml"), 3, evaluation).median;
  print_row("modelica-solenoid, a whole pull-in", fmt::format("{:.3g} s", pull_in), "",
            fmt::format("{:.0f} first static evaluations of {:.3g} s", pull_in / statics, statics));
}

/// `sqp` creeps on along a flat valley, so it gets a budget, and its status is part of the result.
void compare_searches() {
  const auto search = [](const std::vector<std::string>& flags) {
    std::vector<std::string> words{FLUXMAP_PROGRAM, "run", "pull-in",
                                   "--max-fine",    "116", "--json"};
    words.insert(words.end(), flags.begin(), flags.end());
    std::string text;
    const double seconds = seconds_of([&] {
      const auto result = test::Process(words).wait().json();
      text =
          fmt::format("{} at {:.4g} ms, {} fine simulations", result["status"].get<std::string>(),
                      result["cost"].get<double>(), result["evaluations"]["fine"].get<int>());
    });
    return std::pair{seconds, fmt::format("{}, {:.0f} s", text, seconds)};
  };
  const auto [by_auto, auto_text] = search({});
  const auto [by_sqp, sqp_text] = search({"--method", "sqp", "--levels", "fine"});
  print_row("`run pull-in`, against `--method sqp --levels fine`", auto_text, sqp_text,
            fmt::format("{:.2f} of the time", by_auto / by_sqp));
}

}  // namespace

void measure_transients() {
  test::Folder folder;
  race_step_response(folder);
  compare_pull_in_with_statics(folder);
  compare_searches();
}

}  // namespace fluxmap::bench
