#include "bench/measuring.h"

#include <fmt/format.h>

namespace fluxmap::bench {

Spread Spread::of(std::vector<double> values) {
  std::ranges::sort(values);
  return {values[values.size() / 2], values.front(), values.back()};
}

std::string Spread::text(const std::string& unit) const {
  return fmt::format("{:.3g}{} ({:.3g} to {:.3g})", median, unit, low, high);
}

study::Case load(const std::string& name, const std::vector<study::Override>& overrides) {
  return study::Case::load(test::source("cases/" + name + "/case.toml"), overrides);
}

Evaluation succeeded(Evaluation evaluation) {
  if (evaluation.failure) throw SimulationError(*evaluation.failure);
  return evaluation;
}

double worst_error(const Evaluation& evaluation, const Evaluation& truth) {
  double worst = 0;
  for (const Output& output : evaluation.outputs) {
    if (const Output* exact = truth.find(output.name))
      worst = std::max(worst, std::abs(output.values[0] / exact->values[0] - 1));
  }
  return worst;
}

test::Ending run_program(std::vector<std::string> words, std::vector<std::string> launcher) {
  launcher.emplace_back(FLUXMAP_PROGRAM);
  words.insert(words.begin(), launcher.begin(), launcher.end());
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

void print_race(const std::string& what, const Spread& ours, const Spread& peer,
                const std::string& our_note, const std::string& peer_note) {
  const double ratio = peer.median / ours.median;
  print_row(
      what, ours.text(" s") + our_note, peer.text(" s") + peer_note,
      fmt::format("{:.2f} times {}", std::max(ratio, 1 / ratio), ratio >= 1 ? "faster" : "slower"));
}

void measure_growth(const std::string& name, const std::string& rough, const std::string& fine) {
  std::vector<std::array<double, 3>> sizes;
  for (const std::string& asked : {rough, fine}) {
    const test::Ending ending =
        run_program({"eval", name, "--set", "models.fine.accuracy=" + asked});
    const auto& [unknowns, seconds, megabytes] = sizes.emplace_back(std::array<double, 3>{
        ending.json()["statistics"]["unknowns"], ending.json()["seconds"], ending.peak_megabytes});
    const auto statistics = ending.json()["statistics"];
    print_row(fmt::format("{} at an accuracy of {}", name, asked),
              fmt::format("{:.0f} unknowns, {:.1f} s, {:.0f} MB", unknowns, seconds, megabytes), "",
              statistics.contains("iterations")
                  ? fmt::format("{:.1f} iterations a Newton step",
                                statistics["iterations"].get<double>() /
                                    statistics["newton_steps"].get<double>())
                  : "");
  }
  const auto tenfold = [&](int part) {
    return std::pow(sizes[1].at(part) / sizes[0].at(part),
                    1 / std::log10(sizes[1][0] / sizes[0][0]));
  };
  print_row(name + ", ten times the unknowns", "", "",
            fmt::format("{:.1f} times the time, {:.1f} times the memory", tenfold(1), tenfold(2)));
}

}  // namespace fluxmap::bench
