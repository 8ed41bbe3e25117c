#include <fmt/format.h>

#include "bench/measuring.h"
#include "bench/parts.h"
#include "bench/peer.h"

namespace fluxmap::bench {
namespace {

/// The first level of a ladder whose error is at most `error`, and its evaluation.
template <class Evaluate>
std::pair<int, Evaluation> climb(const Evaluation& truth, double error, Evaluate evaluate) {
  for (int rung = 0; rung < 10; ++rung) {
    const Evaluation evaluation = evaluate(rung);
    if (!evaluation.failure && worst_error(evaluation, truth) <= error) return {rung, evaluation};
  }
  throw SimulationError("no rung of the ladder meets the accuracy");
}

/// Each side is judged against its own answer on a far finer mesh.
void race_team20(double ampere_turns, double error) {
  const std::string drive = fmt::format("{}", ampere_turns);
  const auto accuracy_at = [](int rung) { return fmt::format("{}", 0.16 / (1 << rung)); };
  const auto solve_ours = [&](int rung) {
    return load("team20", {{"ampere_turns", drive}, {"models.fine.accuracy", accuracy_at(rung)}})
        .evaluate("", {});
  };
  Peer peer("team20");
  const auto solve_theirs = [&](int rung, double tolerance = 3e-3) {
    peer.use({2.5 * std::pow(0.8, rung), 0.85 * std::pow(0.95, rung), tolerance});
    return peer.evaluate(std::vector{ampere_turns}, {});
  };
  const Evaluation our_truth = succeeded(solve_ours(7));
  const Evaluation their_truth = succeeded(solve_theirs(6, 1e-4));
  const auto ours = climb(our_truth, error, solve_ours);
  const auto theirs = climb(their_truth, error, solve_theirs);
  const Spread peer_seconds = time_of(5, [&] { solve_theirs(theirs.first); });
  const std::string name = fmt::format("team20 at {} ampere-turns", drive);
  print_race(fmt::format("{}, within {:g} %, work against work", name, 100 * error),
             time_of(5, [&] { solve_ours(ours.first); }),
             peer_seconds - time_of(5, Peer::start_idle),
             fmt::format(", error {:.1e}", worst_error(ours.second, our_truth)),
             fmt::format(", error {:.1e}", worst_error(theirs.second, their_truth)));
  const auto time_process = [&](const std::string& asked) {
    return time_of(5, [&] {
      run_program({"eval", "team20", "--set", "ampere_turns=" + drive, "--set",
                   "models.fine.accuracy=" + asked});
    });
  };
  print_race(name + ", process against process", time_process(accuracy_at(ours.first)),
             peer_seconds, ", at an accuracy of " + accuracy_at(ours.first));
  print_race(name + ", a process that is asked for that error",
             time_process(fmt::format("{}", error)), peer_seconds);
  const auto pull_of = [](const Evaluation& truth) {
    return fmt::format("{:.2f} N", truth.find("pull")->values[0]);
  };
  print_row(name + ", the pull on the finest mesh", pull_of(our_truth), pull_of(their_truth),
            fmt::format("{:.1f} % apart", 100 * worst_error(our_truth, their_truth)));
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
  for (const double ampere_turns : {3000, 5000}) race_team20(ampere_turns, 1e-2);
}

/// Both sides on a ladder of meshes, which shows where each is heading.
void measure_team13() {
  const auto print = [](const std::string& label, const Evaluation& found) {
    const auto tesla = [&](const char* name) { return found.find(name)->values[0]; };
    print_row("team13, " + label,
              fmt::format("{:.4f} and {:.4f} T in the plate", tesla("B_middle"), tesla("B_40")),
              fmt::format("{:.4f} T in the flange", tesla("B_flange")),
              fmt::format("{:.4f} T in the web", tesla("B_web")));
  };
  for (const std::string asked : {"1e-2", "2e-3"})
    print("fluxmap at " + asked,
          succeeded(load("team13", {{"models.fine.accuracy", asked}}).evaluate("", {})));
  Peer peer("team13", "cases/team13/steel.csv");
  for (const double scale : {2.0, 1.4, 1.0, 0.7}) {
    peer.use({0.9 * scale, 0.55 * scale, 3e-4});
    print(fmt::format("GetDP with cells of {} times the size", scale),
          succeeded(peer.evaluate({}, {})));
  }
}

void measure_sizes() {
  measure_growth("epe3b", "1e-6", "1e-8");
  measure_growth("team20", "2.5e-3", "2e-4");
  time_ranks("2e-4");
  time_epe4();
}

}  // namespace fluxmap::bench
