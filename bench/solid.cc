#include <fmt/format.h>

#include "bench/measuring.h"
#include "bench/parts.h"
#include "bench/peer.h"

namespace fluxmap::bench {
namespace {

struct Timed {
  Evaluation evaluation;
  double seconds = 0;
};

/// The peer on the coarsest of a ladder of meshes that is within 1 % of the truth.
Timed time_peer(const std::vector<double>& current, const Evaluation& truth) {
  Peer peer("team20");
  for (int rung = 0; rung < 9; ++rung) {
    peer.use({2.5 * std::pow(0.8, rung), 0.85 * std::pow(0.95, rung)});
    Timed timed;
    timed.seconds = seconds_of([&] { timed.evaluation = peer.evaluate(current, {}); });
    if (!timed.evaluation.failure && worst_error(timed.evaluation, truth) <= 1e-2) return timed;
  }
  throw SimulationError("no mesh of the peer meets the accuracy");
}

void race_team20(double ampere_turns) {
  const study::Override current{"ampere_turns", fmt::format("{}", ampere_turns)};
  const Evaluation truth =
      succeeded(load("team20", {current, {"models.fine.accuracy", "1e-3"}}).evaluate("", {}));
  const auto note = [&](const Evaluation& evaluation) {
    return fmt::format(", error {:.1e}", worst_error(evaluation, truth));
  };
  Evaluation ours;
  const double seconds = median_of(3, [&](int) {
    const study::Case study = load("team20", {current});
    return seconds_of([&] { ours = succeeded(study.evaluate("", {})); });
  });
  const Timed peer = time_peer({ampere_turns}, truth);
  print_race(fmt::format("team20 at {} ampere-turns, first evaluation", ampere_turns), seconds,
             peer.seconds, note(ours), note(peer.evaluation));
}

void time_epe4() {
  for (const char* method : {"auto", "sqp"}) {
    nlohmann::ordered_json result;
    const double seconds = seconds_of([&] {
      result = run_program({"run", "epe4", "--method", method}).json();
    });
    print_row(fmt::format("`run epe4 --method {}`, as a process", method),
              fmt::format("{:.1f} s, {:.1f} g, {} evaluations", seconds,
                          result["cost"].get<double>(), result["evaluations"]["fine"].dump()),
              "", "");
  }
}

void time_ranks(const std::string& asked) {
  const test::Ending ending =
      run_program({"eval", "team20", "--set", "models.fine.accuracy=" + asked},
                  {"mpirun", "--allow-run-as-root", "--mca", "btl", "self,vader", "-n", "2"});
  const auto statistics = ending.json()["statistics"];
  print_row(fmt::format("team20 at an accuracy of {}, on two ranks", asked),
            fmt::format("{} unknowns, {:.1f} s, {:.0f} MB a rank", statistics["unknowns"].dump(),
                        ending.json()["seconds"].get<double>(), ending.peak_megabytes),
            "",
            fmt::format("{:.0f} % of the matrix on the fuller rank",
                        100 * statistics["most_entries_on_a_rank"].get<double>() /
                            statistics["matrix_entries"].get<double>()));
}

}  // namespace

void measure_solid() {
  // A process that has started MPI cannot start mpirun, so these come first.
  measure_growth("team20", "2.5e-3", "2e-4");
  time_ranks("2e-4");
  time_epe4();
  for (const double ampere_turns : {3000, 5000}) race_team20(ampere_turns);
}

}  // namespace fluxmap::bench
