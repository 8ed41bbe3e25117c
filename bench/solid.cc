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

/// The first rung of a ladder whose true error is at most `error`.
template <class Evaluate>
Timed climb(const Evaluation& truth, double error, Evaluate evaluate) {
  for (int rung = 0; rung < 10; ++rung) {
    Timed timed;
    timed.seconds = seconds_of([&] { timed.evaluation = evaluate(rung); });
    if (!timed.evaluation.failure && worst_error(timed.evaluation, truth) <= error) return timed;
  }
  throw SimulationError("no rung of the ladder meets the accuracy");
}

void race_team20(double ampere_turns, double error) {
  const auto solve = [&](double asked) {
    return load("team20", {{"ampere_turns", fmt::format("{}", ampere_turns)},
                           {"models.fine.accuracy", fmt::format("{}", asked)}})
        .evaluate("", {});
  };
  const Evaluation truth = succeeded(solve(1e-3));
  const auto note = [&](const Timed& timed) {
    return fmt::format(", error {:.1e}", worst_error(timed.evaluation, truth));
  };
  const Timed ours = climb(truth, error, [&](int rung) { return solve(0.16 / (1 << rung)); });
  Peer peer("team20");
  const Timed theirs = climb(truth, error, [&](int rung) {
    peer.use({2.5 * std::pow(0.8, rung), 0.85 * std::pow(0.95, rung)});
    return peer.evaluate(std::vector{ampere_turns}, {});
  });
  print_race(fmt::format("team20 at {} ampere-turns, within {:g} %", ampere_turns, 100 * error),
             ours.seconds, theirs.seconds, note(ours), note(theirs));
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
      run_program({"eval", "team20", "--set", "models.fine.accuracy=" + asked}, two_ranks());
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
  for (const double ampere_turns : {3000, 5000}) race_team20(ampere_turns, 1e-2);
}

}  // namespace fluxmap::bench
