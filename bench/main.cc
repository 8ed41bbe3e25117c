#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <map>

#include "bench/peer.h"
#include "study/case.h"
#include "tests/support/process.h"

namespace fluxmap::bench {
namespace {

using Design = std::vector<double>;

constexpr double accuracy = 1e-3;

const std::map<std::string, Design> published_designs{
    {"epe1", {7.9897, 7.5821, 6.5396}}, {"epe3b", {8.5, 9.784, 11.452, 1.883, 3.86, 3.202, 2.515}}};

template <class Work>
double seconds_of(Work work) {
  const auto started = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - started).count();
}

template <class Measure>
double median_of(int repeats, Measure measure) {
  std::vector<double> values(repeats);
  for (int index = 0; index < repeats; ++index) values[index] = measure(index);
  std::ranges::sort(values);
  return values[repeats / 2];
}

study::Case load(const std::string& name, const std::vector<study::Override>& overrides = {}) {
  return study::Case::load(test::source("cases/" + name + "/case.toml"), overrides);
}

Evaluation succeeded(Evaluation evaluation) {
  if (evaluation.failure) throw SimulationError(*evaluation.failure);
  return evaluation;
}

/// Over the outputs that both have.
double worst_error(const Evaluation& evaluation, const Evaluation& truth) {
  double worst = 0;
  for (const Output& output : evaluation.outputs) {
    if (const Output* exact = truth.find(output.name))
      worst = std::max(worst, std::abs(output.values[0] / exact->values[0] - 1));
  }
  return worst;
}

test::Ending run_program(std::vector<std::string> words) {
  words.insert(words.begin(), FLUXMAP_PROGRAM);
  words.emplace_back("--json");
  test::Ending ending = test::Process(words).wait();
  if (ending.status != 0) throw SimulationError(ending.error);
  return ending;
}

void print_row(const std::string& what, const std::string& ours, const std::string& peer,
               const std::string& ratio) {
  fmt::print("| {} | {} | {} | {} |\n", what, ours, peer, ratio);
  std::fflush(stdout);
}

void print_race(const std::string& what, double ours, double peer, const std::string& our_note = "",
                const std::string& peer_note = "") {
  print_row(what, fmt::format("{:.3f} s{}", ours, our_note),
            fmt::format("{:.2f} s{}", peer, peer_note),
            fmt::format("{:.1f} times faster", peer / ours));
}

/// Gives the peer the coarsest of a ladder of meshes that meets the accuracy. The truth is its own
/// answer on a far finer mesh, which is returned.
Evaluation choose_mesh(Peer& peer, const Design& design) {
  peer.use({0.01, 0.08});
  Evaluation truth = succeeded(peer.evaluate(design, {}));
  for (int rung = 0; rung < 12; ++rung) {
    const Peer::Mesh mesh{std::pow(0.7, rung), 0.8 * std::pow(0.85, rung)};
    peer.use(mesh);
    if (worst_error(succeeded(peer.evaluate(design, {})), truth) <= accuracy) return truth;
  }
  throw SimulationError("no mesh of the peer meets the accuracy");
}

void race_evaluations(const std::string& name, Peer& peer) {
  const Design& design = published_designs.at(name);
  const Evaluation truth = choose_mesh(peer, design);
  Evaluation theirs;
  Evaluation ours;
  const double peer_seconds =
      median_of(5, [&](int) { return seconds_of([&] { theirs = peer.evaluate(design, {}); }); });
  std::shared_ptr<Model> model;
  const double first = median_of(9, [&](int) {
    model = load(name).problem().levels.front().model;
    return seconds_of([&] { ours = succeeded(model->evaluate(design, {})); });
  });
  print_race(name + ", first evaluation", first, peer_seconds,
             fmt::format(", error {:.0e}", worst_error(ours, truth)),
             fmt::format(", error {:.0e}", worst_error(theirs, truth)));
  print_race(name + ", `eval` as a process",
             median_of(5, [&](int) { return seconds_of([&] {
                                       run_program({"eval", name});
                                     }); }),
             peer_seconds);
  // Each design is up to 2 % from the first, as in the later steps of a run.
  const auto later = [&](bool gradient) {
    return median_of(21, [&](int repeat) {
      Design moved = design;
      for (std::size_t index = 0; index < moved.size(); ++index)
        moved[index] *= 1 + 0.02 * std::sin(2.4 * repeat + static_cast<double>(index));
      return seconds_of([&] { succeeded(model->evaluate(moved, {.gradient = gradient})); });
    });
  };
  const double with_gradient = later(true);
  const double without = later(false);
  print_race(name + ", later evaluation with its gradient", with_gradient, peer_seconds, "",
             ", no gradient");
  print_row(name + ", the gradient alone", fmt::format("{:.4f} s", with_gradient - without), "",
            fmt::format("{:.2f} of a later evaluation", with_gradient / without - 1));
}

void race_runs(const std::shared_ptr<Peer>& peer) {
  nlohmann::ordered_json ours;
  const double our_seconds = median_of(5, [&](int) {
    return seconds_of([&] { ours = run_program({"run", "epe3b"}).json(); });
  });
  Problem problem = load("epe3b").problem();
  problem.levels.front().model = peer;
  const Result theirs = optimize(problem, {.method = "sqp", .max_fine = 200});
  print_race("`run epe3b`, as a process, against SQP", our_seconds, theirs.seconds,
             fmt::format(", {:.2f} g, {} evaluations", ours["cost"].get<double>(),
                         ours["evaluations"]["fine"].dump()),
             fmt::format(", {:.2f} g, {} evaluations, {}", theirs.cost,
                         theirs.evaluations.front().second, to_string(theirs.status)));
  print_row("`run epe1`",
            run_program({"run", "epe1"}).json()["evaluations"]["fine"].dump() + " evaluations", "",
            "");
}

void time_circuits() {
  for (const char* name : {"asco1", "asco1-corners", "asco2", "asco3"}) {
    nlohmann::ordered_json result;
    const double seconds = seconds_of([&] { result = run_program({"run", name}).json(); });
    print_row(
        fmt::format("`run {}`, as a process", name),
        fmt::format("{:.1f} s, {} evaluations", seconds, result["evaluations"]["fine"].dump()), "",
        "");
  }
}

/// The whole adaptive solve of the saturating voice coil, in a process of its own.
void measure_growth() {
  std::vector<std::array<double, 3>> sizes;
  for (const char* asked : {"1e-6", "1e-8"}) {
    const test::Ending ending =
        run_program({"eval", "epe3b", "--set", std::string("models.fine.accuracy=") + asked});
    const auto& [unknowns, seconds, megabytes] = sizes.emplace_back(std::array<double, 3>{
        ending.json()["statistics"]["unknowns"], ending.json()["seconds"], ending.peak_megabytes});
    print_row(fmt::format("epe3b at an accuracy of {}", asked),
              fmt::format("{:.0f} unknowns, {:.1f} s, {:.0f} MB", unknowns, seconds, megabytes), "",
              "");
  }
  const auto tenfold = [&](int part) {
    return std::pow(sizes[1].at(part) / sizes[0].at(part),
                    1 / std::log10(sizes[1][0] / sizes[0][0]));
  };
  print_row("Ten times the unknowns", "", "",
            fmt::format("{:.1f} times the time, {:.1f} times the memory", tenfold(1), tenfold(2)));
}

void measure_all() {
  fmt::print("| Measured | fluxmap | Gmsh + GetDP | Ratio |\n|---|---|---|---|\n");
  Peer c_core("epe1");
  race_evaluations("epe1", c_core);
  const auto voice_coil = std::make_shared<Peer>("epe3b");
  race_evaluations("epe3b", *voice_coil);
  race_runs(voice_coil);
  time_circuits();
  measure_growth();
}

}  // namespace
}  // namespace fluxmap::bench

int main() {
  try {
    fluxmap::bench::measure_all();
  } catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return 1;
  }
}
