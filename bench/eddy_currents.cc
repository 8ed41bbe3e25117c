#include <fmt/format.h>

#include "bench/measuring.h"
#include "bench/parts.h"
#include "bench/peer.h"
#include "core/constants.h"

namespace fluxmap::bench {
namespace {

constexpr const char* plate_case = R"~(format = 1
length_unit = "mm"
variables.lift = { min = 0.5, max = 2, start = 0.88 }
materials.alloy = { conductivity = 30.6e6 }
goal.minimize = "L"
[models.fine]
kind = "fem"
symmetry = "axisymmetric"
frequency = 900
regions = [{ name = "winding", rectangle = [6.15, "lift", 12.4, "lift + 6.15"] }, { name = "plate", material = "alloy", rectangle = [0, -12.22, 100, 0] }]
coils.main = { regions = ["winding"], turns = 3790, current = 1 }
outputs = { R = "resistance(main)", L = "inductance(main)" })~";

/// The shipped case with the peer's outputs, and its speed as a variable.
std::string motor_case() {
  std::string text = test::contents_of(test::source("cases/team30/case.toml"));
  text.erase(text.find("[models.fine.outputs]"));
  text = test::replaced(
      text, "[parameters]\nspeed = 0",
      "goal.maximize = 'torque'\nvariables.speed = { min = 0, max = 400, start = 200 }");
  return test::replaced(text, "accuracy = 5e-4", "") +
         "outputs = { torque = 'torque(rotor)', rotor_loss = 'loss(rotor)', steel_loss = "
         "'loss(core)' }\n";
}

/// The peer gets the quickest mesh of a grid of sizes and growths that is within 1e-3 of the truth.
void choose_quickest_mesh(Peer& peer, std::span<const double> design, const Evaluation& truth) {
  std::pair<double, Peer::Mesh> best{HUGE_VAL, {}};
  for (const double growth : {0.6, 0.4, 0.25}) {
    for (int rung = 0; rung < 7; ++rung) {
      const Peer::Mesh mesh{8 * std::pow(0.65, rung), growth};
      peer.use(mesh);
      Evaluation found;
      const double seconds = seconds_of([&] { found = peer.evaluate(design, {}); });
      if (found.failure || worst_error(found, truth) > 1e-3) continue;
      if (seconds < best.first) best = {seconds, mesh};
      break;
    }
  }
  if (best.first == HUGE_VAL) throw SimulationError("no mesh of the peer meets the accuracy");
  peer.use(best.second);
}

void race_eddy_currents(const std::string& name, const std::string& text, const Evaluation& truth) {
  test::Folder folder;
  const std::string file = folder.write("case.toml", text);
  const std::vector<double> design = study::Case::load(file).start();
  Peer peer(name);
  choose_quickest_mesh(peer, design, truth);
  Evaluation theirs;
  Evaluation ours;
  const Spread as_processes = time_of(7, [&] { theirs = peer.evaluate(design, {}); });
  const Spread work = as_processes - time_of(7, [&] { Peer::start_idle(); });
  std::shared_ptr<Model> model;
  const Spread first = spread_of(9, [&](int) {
    model = study::Case::load(file).problem().levels.front().model;
    return seconds_of([&] { ours = succeeded(model->evaluate(design, {})); });
  });
  const Spread later = spread_of(21, [&](int repeat) {
    return seconds_of([&] {
      succeeded(model->evaluate(std::vector{design[0] * (1 + 0.02 * std::sin(2.4 * repeat))},
                                {.gradient = true}));
    });
  });
  print_race(name + ", first evaluation, work against work", first, work,
             fmt::format(", error {:.0e}", worst_error(ours, truth)),
             fmt::format(", error {:.0e}", worst_error(theirs, truth)));
  print_race(name + ", later evaluation with its gradient", later, work, "", ", no gradient");
  print_race(name + ", `eval` as a process",
             time_of(5,
                     [&] {
                       run_program({"eval", file});
                     }),
             as_processes);
}

/// The reference of the shipped case: Newton's method on differences of GetDP, from fluxmap's
/// optimum.
void check_heater() {
  Peer peer("induction-heater");
  peer.use({0.2, 0.12});
  const auto cost_at = [&](std::vector<double> design, std::size_t variable, double factor) {
    design[variable] *= factor;
    const Evaluation found = succeeded(peer.evaluate(design, {}));
    const double resistance = found.find("R")->values[0];
    return 2 * std::hypot(resistance, 2000 * pi * design[1] * found.find("L")->values[0]) /
           resistance;
  };
  const auto ours = run_program({"run", "induction-heater"}).json();
  std::vector<double> design{ours["design"]["height"], ours["design"]["f"]};
  for (std::size_t step = 0; step < 4; ++step) {
    const double below = cost_at(design, step % 2, 0.95);
    const double above = cost_at(design, step % 2, 1 / 0.95);
    design[step % 2] *=
        std::pow(0.95, (above - below) / (2 * (above + below - 2 * cost_at(design, 0, 1))));
  }
  print_row("induction-heater, the optimum",
            fmt::format("{:.5g} kVA at {:.4g} mm, {:.4g} kHz", ours["cost"].get<double>(),
                        ours["design"]["height"].get<double>(), ours["design"]["f"].get<double>()),
            fmt::format("{:.5g} kVA at {:.4g} mm, {:.4g} kHz", cost_at(design, 0, 1), design[0],
                        design[1]),
            "");
}

}  // namespace

void measure_eddy_currents() {
  // The truths are a Bessel series, and Dodd and Deeds' (1968) integrals.
  race_eddy_currents(
      "team30", motor_case(),
      {{{"torque", {6.504987}}, {"rotor_loss", {1179.545}}, {"steel_loss", {16.98615}}}});
  race_eddy_currents("plate", plate_case,
                     {{{"R", {120.650}}, {"L", {0.225988 - 267.658 / (1800 * pi)}}}});
  check_heater();
}

}  // namespace fluxmap::bench
