#include <fmt/format.h>

#include <map>

#include "bench/measuring.h"
#include "bench/parts.h"
#include "bench/peer.h"

namespace fluxmap::bench {
namespace {

using Design = std::vector<double>;

constexpr double accuracy = 1e-3;

const std::map<std::string, Design> published_designs{
    {"epe1", {7.9897, 7.5821, 6.5396}}, {"epe3b", {8.5, 9.784, 11.452, 1.883, 3.86, 3.202, 2.515}}};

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
  problem.levels.front() = {.name = "fine", .model = peer};
  const long calls_before = peer->calls();
  const Result theirs = optimize(problem, {.method = "sqp", .max_fine = 200});
  if (peer->calls() - calls_before != theirs.evaluations.front().second)
    throw SimulationError("not all of the peer's evaluations were GetDP's");
  print_race("`run epe3b`, as a process, against SQP", our_seconds, theirs.seconds,
             fmt::format(", {:.2f} g, {} evaluations", ours["cost"].get<double>(),
                         ours["evaluations"]["fine"].dump()),
             fmt::format(", {:.2f} g, {} evaluations, {}", theirs.cost,
                         theirs.evaluations.front().second, to_string(theirs.status)));
  print_row("`run epe1`",
            run_program({"run", "epe1"}).json()["evaluations"]["fine"].dump() + " evaluations", "",
            "");
}

}  // namespace

void measure_plane() {
  Peer c_core("epe1");
  race_evaluations("epe1", c_core);
  const auto voice_coil = std::make_shared<Peer>("epe3b");
  race_evaluations("epe3b", *voice_coil);
  race_runs(voice_coil);
  measure_growth("epe3b", "1e-6", "1e-8");
}

}  // namespace fluxmap::bench
