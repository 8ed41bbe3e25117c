#include <fmt/format.h>

#include <map>

#include "bench/measuring.h"
#include "bench/parts.h"
#include "bench/peer.h"
#include "fluxmap/control.h"
#include "study/case_model.h"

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

/// What a script of the peer takes for one design.
struct PeerTimes {
  std::string name;
  Spread work, process;
  double error;
};

PeerTimes time_getdp(Peer& peer, const Design& design, const Evaluation& truth) {
  Evaluation found;
  const Spread process = time_of(9, [&] { found = peer.evaluate(design, {}); });
  return {"GetDP", process - time_of(9, Peer::start_idle), process, worst_error(found, truth)};
}

/// It gives the force alone, and has its forms compiled before it is timed.
PeerTimes time_dolfinx(const Evaluation& truth) {
  const auto run = [](const std::vector<std::string>& setting) {
    std::vector<std::string> command{test::source("scripts/dolfinx"),
                                     test::source("bench/dolfinx_epe3b.py"),
                                     test::source("cases/mild-steel.csv")};
    command.insert(command.end(), setting.begin(), setting.end());
    test::Ending ending = test::Process(command).wait();
    if (ending.status != 0) throw SimulationError(ending.error);
    return ending;
  };
  const auto quickest = run({}).json();
  std::vector<std::string> setting;
  for (const auto& number : quickest["setting"]) setting.push_back(number.dump());
  const auto error_of = [&](const char* key) {
    return worst_error({{{"force", {quickest[key].get<double>()}}}}, truth);
  };
  print_row("epe3b, the force on the finest meshes of DOLFINx and GetDP", "", "",
            fmt::format("{:.0e} apart", error_of("truth")));
  return {"DOLFINx", Spread::of(quickest["seconds"]), time_of(7, [&] { run(setting); }),
          error_of("force")};
}

void race_evaluations(const std::string& name, const Evaluation& truth,
                      const std::vector<PeerTimes>& peers) {
  const Design& design = published_designs.at(name);
  Evaluation ours;
  std::shared_ptr<Model> model;
  const Spread first = spread_of(21, [&](int) {
    model = load(name).problem().levels.front().model;
    return seconds_of([&] { ours = succeeded(model->evaluate(design, {})); });
  });
  // Each design is up to 2 % from the first, as in the later steps of a run.
  const Spread later = spread_of(41, [&](int repeat) {
    Design moved = design;
    for (std::size_t index = 0; index < moved.size(); ++index)
      moved[index] *= 1 + 0.02 * std::sin(2.4 * repeat + static_cast<double>(index));
    return seconds_of([&] { succeeded(model->evaluate(moved, {.gradient = true})); });
  });
  const Spread process = time_of(9, [&] { run_program({"eval", name}); });
  for (const PeerTimes& peer : peers) {
    const std::string race = fmt::format("{} against {}: ", name, peer.name);
    print_race(race + "first evaluation, work against work", first, peer.work,
               fmt::format(", error {:.0e}", worst_error(ours, truth)),
               fmt::format(", error {:.0e}", peer.error));
    print_race(race + "later evaluation with its gradient", later, peer.work, "", ", no gradient");
    print_race(race + "process against process", process, peer.process);
  }
}

void measure_run_folder(const std::string& name) {
  std::uintmax_t bytes = 0;
  const auto without = [&] { return seconds_of([&] { run_program({"run", name}); }); };
  const auto [plain, written] = in_turn(15, without, [&] {
    const test::Folder folder;
    const double seconds = seconds_of([&] { run_program({"run", name, "--out", folder / "out"}); });
    bytes = 0;
    for (const auto& file : std::filesystem::recursive_directory_iterator(folder / "out"))
      bytes += file.is_regular_file() ? file.file_size() : 0;
    return seconds;
  });
  print_row(fmt::format("`run {}` with `--out`, and without", name),
            fmt::format("{}, {:.1f} MB", written.text(" s"), 1e-6 * static_cast<double>(bytes)),
            plain.text(" s"),
            fmt::format("{:.0f} % more", 100 * (written.median / plain.median - 1)));
}

void race_runs(const std::shared_ptr<Peer>& peer) {
  nlohmann::ordered_json ours;
  const Spread our_seconds = time_of(9, [&] { ours = run_program({"run", "epe3b"}).json(); });
  Problem problem = load("epe3b").problem();
  problem.levels.front() = {.name = "fine", .model = peer};
  Result theirs;
  const Spread their_seconds = time_of(3, [&] {
    const long calls_before = peer->calls();
    theirs = optimize(problem, {.method = "sqp", .max_fine = 200});
    if (peer->calls() - calls_before != theirs.evaluations.front().second)
      throw SimulationError("not all of the peer's evaluations were GetDP's");
  });
  print_race("`run epe3b` as a process, against SQP on GetDP", our_seconds, their_seconds,
             fmt::format(", {:.2f} g, {} evaluations", ours["cost"].get<double>(),
                         ours["evaluations"]["fine"].dump()),
             fmt::format(", {:.2f} g, {} evaluations, {}", theirs.cost,
                         theirs.evaluations.front().second, to_string(theirs.status)));
}

}  // namespace

void measure_plane() {
  for (const auto& [name, design] : published_designs) {
    Peer peer(name);
    const Evaluation truth = choose_mesh(peer, design);
    std::vector peers{time_getdp(peer, design, truth)};
    if (name == "epe3b") peers.push_back(time_dolfinx(truth));
    race_evaluations(name, truth, peers);
  }
}

/// One field of spm's sweep of rotor angles, at a later design, beside a first field of epe3b.
void measure_rotor() {
  set_jobs(1);
  const study::Case motor = load("spm");
  const std::shared_ptr<Model> model = motor.problem().levels.front().model;
  Design design = motor.start();
  succeeded(model->evaluate(design, {}));
  const auto one_angle = [&] {
    design[0] *= 1.001;
    return seconds_of([&] { succeeded(model->evaluate(design, {})); }) / motor.model("")->points();
  };
  const auto first_of_epe3b = [] {
    const std::shared_ptr<Model> coil = load("epe3b").problem().levels.front().model;
    return seconds_of([&] { succeeded(coil->evaluate(published_designs.at("epe3b"), {})); });
  };
  const auto [angle, first] = in_turn(21, one_angle, first_of_epe3b);
  print_race("a rotor angle of spm, against the first evaluation of epe3b", angle, first,
             fmt::format(", one of {}", motor.model("")->points()));
  set_jobs(0);
}

void measure_runs() {
  for (const char* name : {"epe3b", "epe4"}) measure_run_folder(name);
  const auto peer = std::make_shared<Peer>("epe3b");
  choose_mesh(*peer, published_designs.at("epe3b"));
  race_runs(peer);
}

}  // namespace fluxmap::bench
