#include <fmt/format.h>

#include "core/constants.h"
#include "tests/support/circuits.h"

namespace fluxmap::test {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

using Measures = Circuits;

const std::string resonator =
    "t\n.param r=1 c=1u\nV1 in 0 ac 1 pulse(0 1 0 1n)\nR1 in a {r}\nL1 a out 1m\nC1 out 0 {c}\n";
const std::string low_pass = "t\nV1 in 0 ac 1 pulse(0 1 0 1n)\nR1 in out 1k\nC1 out 0 1u\n";

TEST_F(Measures, ASharpResonanceIsFoundBetweenTheSamples) {
  for (const double quality : {30, 1000, 100'000}) {
    const Outputs found = simulate(resonator, fmt::format(R"~(analysis = "ac dec 20 100 100k"
parameters = {{ r = "sqrt(1e3)/{}" }}
[models.fine.outputs]
peak = "max(mag(v(out)))"
notch = "min(mag(v(in)/i(V1)))/r"
width = "crossing(mag(v(in, a)), sqrt(0.5), -1) - crossing(mag(v(in, a)), sqrt(0.5), 1)")~",
                                                          quality));
    EXPECT_THAT(found["peak"], close_to(quality / std::sqrt(1 - 0.25 / quality / quality), 1e-5));
    EXPECT_THAT(found["notch"], close_to(1, 1e-5));
    EXPECT_THAT(found["width"], close_to(1 / (2 * pi * std::sqrt(1e-9)) / quality, 1e-5));
    EXPECT_THAT(found.warnings(), IsEmpty());
  }
}

TEST_F(Measures, ACrystalsPoleAndZeroShowInALongLadder) {
  // Eight lags make the order far higher than that of a local fit. Each is buffered.
  std::string netlist = "t\nV1 n0 0 ac 1\n";
  for (int lag = 0; lag < 8; ++lag)
    netlist +=
        fmt::format("R{0} n{0} m{0} 1k\nC{0} m{0} 0 100p\nE{0} n{1} 0 m{0} 0 1\n", lag, lag + 1);
  netlist += "Lm n8 a 1\nCm a b 25f\nRm b out 100\nCp n8 out 5p\nRl out 0 100\n";
  const Outputs found = simulate(
      netlist, "analysis = 'ac dec 10 1k 100meg'\noutputs = { peak = 'max(mag(v(out)))' }");
  const double lag = 1e-7 / std::sqrt(25e-15);
  EXPECT_THAT(found["peak"], close_to(0.5 / std::pow(1 + lag * lag, 4), 1e-3));
}

TEST_F(Measures, ADelayLineHasNoInventedPeak) {
  const std::string line =
      "t\nV1 in 0 ac 1\nR1 in a 10\nT1 a 0 out 0 z0=50 td=100n\nR2 out 0 200\n";
  const std::string rest =
      "analysis = 'ac dec 20 100k 1g'\noutputs = { high = 'max(mag(v(out)))', low = "
      "'min(mag(v(out)))' }";
  const Outputs found = simulate(line, rest);
  EXPECT_THAT(found["high"], close_to(200.0 / 90, 1e-3));
  EXPECT_THAT(found["low"], close_to(200.0 / 210, 1e-3));
  const Outputs hopeless = simulate(replaced(line, "100n", "100u"), rest);
  EXPECT_LT(hopeless["high"], 1.01 * 200 / 90);
  EXPECT_THAT(hopeless.warnings(), ElementsAre(HasSubstr("do not resolve")));
}

TEST_F(Measures, HarmonicsAreThoseOfTheFourierSeries) {
  const Outputs found = simulate(
      "t\nV1 sine 0 sin(2.5 0.1 1k)\nV2 square 0 pulse(-1 1 0 1n 1n 499.999u 1m)\nB1 bent 0 "
      "v=(v(sine)-2.5)*(1+v(sine)-2.5)\n",
      R"~(analysis = "tran 13u 10m"
[models.fine.outputs]
first = "harmonic(v(sine), 1e3)"
second = "harmonic(v(sine), 2e3)"
third = "harmonic(v(sine), 3e3, 9e-3, 10e-3)"
ninth = "harmonic(v(square), 9e3)"
distortion = "thd(v(bent), 1e3)"
to_ninth = "thd(v(square), 1e3)"
to_third = "thd(v(square), 1e3, 8e-3, 10e-3, 3)")~");
  EXPECT_THAT(found["first"], close_to(0.1, 1e-5));
  EXPECT_LT(found["second"] + found["third"], 1e-6);
  EXPECT_THAT(found["ninth"], close_to(4 / pi / 9, 1e-4));
  EXPECT_THAT(found["distortion"], close_to(0.05, 1e-3));
  EXPECT_THAT(found["to_ninth"],
              close_to(std::sqrt(1.0 / 9 + 1.0 / 25 + 1.0 / 49 + 1.0 / 81), 1e-4));
  EXPECT_THAT(found["to_third"], close_to(1.0 / 3, 1e-4));
  EXPECT_THAT(
      simulate(resonator, "analysis = 'tran 1u 5m'\noutputs = { h = 'harmonic(v(out), 1e3)' }")
          .warnings(),
      testing::Contains(HasSubstr("does not repeat")));
}

TEST_F(Measures, ASweepIsFollowedInItsOwnDirectionAndTwoCanBeCompared) {
  const Outputs falling =
      simulate("t\nV1 in 0 0\nB1 out 0 v=(v(in)-1)*(v(in)-4)\n", R"~(analysis = "dc V1 5 0 -0.01"
outputs = { first = "crossing(v(out), 0)", rise = "crossing(v(out), 0, 1)", slope = "slope(v(out), 4)", area = "integral(v(out), 4, 1)", least = "min(v(out), 1, 4)" })~");
  for (const auto& [name, value] :
       {std::pair{"first", 4.0}, {"rise", 1.0}, {"slope", 3.0}, {"area", -4.5}, {"least", -2.25}})
    EXPECT_THAT(falling[name], close_to(value, 2e-4)) << name;
  const std::string relay =
      "t\nV1 in 0 0 ac 1\nV2 p 0 5\nR1 p out 1k\nS1 out 0 in 0 sw\n.model sw sw(vt=2.5 vh=1 ron=1 "
      "roff=1g)\n";
  const std::string both = "analysis = ['dc V1 0 5 0.01', 'dc V1 5 0 -0.02', 'ac dec 5 1 10']\n";
  EXPECT_THAT(
      simulate(relay, both + "outputs = { d = 'max(abs(dc(v(out), 1) - dc(v(out), 2)))' }")["d"],
      close_to(4.995, 1e-4));
  EXPECT_THAT(refusal([&] {
                circuit(relay, both + "outputs = { d = 'max(dc(v(out)) - mag(ac(v(out))))' }");
              }),
              HasSubstr("different kinds"));
}

TEST_F(Measures, AWindowMayReachBothEndsOfItsAnalysis) {
  const Outputs found = simulate(replaced(low_pass, "pulse(0 1 0 1n)", "sin(1 1 1k)"),
                                 R"~(analysis = ["tran 7u 10m 5m", "ac oct 3 10 1k"]
outputs = { mean = "mean(v(out), 5e-3, 10e-3)", whole = "mean(v(out))", end = "at(mag(v(out)), 1e3)" })~");
  const double lag = 2 * pi;
  EXPECT_NEAR(found["mean"], 1 + lag / (1 + lag * lag) * (std::exp(-5) - std::exp(-10)) / 5, 1e-5);
  EXPECT_EQ(found["whole"], found["mean"]);
  EXPECT_THAT(found["end"], close_to(1 / std::hypot(1, lag), 1e-6));
}

TEST_F(Measures, NoiseSettlingAndIntegralsMatchTheirClosedForms) {
  const Outputs found =
      simulate(low_pass, R"~(analysis = ["noise v(out) V1 dec 7 1m 3g", "tran 5u 20m"]
[models.fine.outputs]
total = "sqrt(integral(onoise()^2))"
input = "at(inoise(), 1234)"
settled = "settling(v(out), 0.02)"
later = "settling(v(out), 0.1, 1e-3, 1)"
charge = "integral(-i(V1))")~");
  const double thermal_energy = 1.380649e-23 * 300.15;
  EXPECT_THAT(found["total"], close_to(std::sqrt(thermal_energy / 1e-6), 1e-4));
  EXPECT_THAT(found["input"], close_to(std::sqrt(4 * thermal_energy * 1e3), 1e-4));
  EXPECT_THAT(found["settled"], close_to(1e-3 * std::log(50), 1e-4));
  EXPECT_THAT(found["later"], close_to(1e-3 * std::log(10), 1e-4));
  EXPECT_THAT(found["charge"], close_to(1e-6, 1e-4));
  EXPECT_THAT(found.warnings(), IsEmpty());
  EXPECT_THAT(
      simulate(low_pass, "analysis = 'tran 5u 3m'\noutputs = { t = 'settling(v(out), 0.02)' }")
          .warnings(),
      ElementsAre(HasSubstr("still moves")));
}

TEST_F(Measures, ThePhaseMarginDoesNotDependOnTheSignOfTheProbe) {
  // With x = f/f0, the loop gain is k/(1 + jx)^3, and at last (1 + jx)/(jx)^2 over sqrt(2).
  const std::string loop =
      low_pass + "E1 b 0 out 0 1\nR2 b c 1k\nC2 c 0 1u\nE2 d 0 c 0 1\nR3 d e 1k\nC3 e 0 1u\n";
  const Outputs found = simulate(loop, R"~(analysis = "ac dec 20 1 100k"
[models.fine.outputs]
stable = "phase_margin(2^1.5*v(e))"
inverted = "phase_margin(-2^1.5*v(e))"
unstable = "phase_margin(17^1.5*v(e))"
integrating = "phase_margin((v(out)/v(in, out))^2 / v(out) / sqrt(2))")~");
  EXPECT_NEAR(found["stable"], 45, 1e-3);
  EXPECT_NEAR(found["inverted"], 45, 1e-3);
  EXPECT_NEAR(found["unstable"], 180 - 3 * std::atan(4) * 180 / pi, 1e-3);
  EXPECT_NEAR(found["integrating"], 45, 1e-3);
}

/// The resonator's highest swing above 1 V between 1.5 and 2 ms.
double late_ringing(double resistance) {
  const double damping = resistance / 2e-3;
  const double frequency = std::sqrt(1e9 - damping * damping);
  double highest = 0;
  for (int step = 0; step <= 50'000; ++step) {
    const double time = 1.5e-3 + 1e-8 * step;
    highest = std::max(
        highest, -std::exp(-damping * time) * (std::cos(frequency * time) +
                                               damping / frequency * std::sin(frequency * time)));
  }
  return highest;
}

const std::string ringing = "outputs = { ring = 'max(v(out), 1.5e-3, 2e-3) - 1' }\n";

TEST_F(Measures, ATransientsErrorIsEstimatedAndALargeOneIsPointedOut) {
  for (const char* step : {"20u", "2u", "0.2u"}) {
    const Outputs found = simulate(resonator + ".options method=gear\n",
                                   fmt::format("analysis = 'tran {} 2m'\n{}", step, ringing));
    const double error = std::abs(found["ring"] - late_ringing(1));
    EXPECT_THAT(found.error("ring"), AllOf(testing::Gt(error), testing::Lt(3 * error))) << step;
    EXPECT_EQ(found.warnings().size(), error > 1e-3 ? 1 : 0) << step;
  }
}

TEST_F(Measures, ARunShortensTheTimeStepUntilItsConstraintHolds) {
  const study::Case study = circuit(resonator + ".options method=gear\n",
                                    "analysis = 'tran 3u 2m'\n" + ringing +
                                        "[variables]\nr = { min = 0.1, max = 5, start = 3 "
                                        "}\n[goal]\nminimize = 'r'\nsubject_to = ['ring <= 0.3']");
  const Result result = study.solve(study.problem({"fine"}), {});
  EXPECT_EQ(result.status, Status::converged) << result.reason;
  const Output& ring = result.outputs.at(0);
  EXPECT_NEAR(ring.values.at(0), late_ringing(result.design.at(0)), ring.errors.at(0));
  // An active constraint may be loose by three tolerances.
  EXPECT_THAT(ring.values.at(0), close_to(0.3, 3e-3));
}

TEST_F(Measures, ARunKeepsToAFixedStepAndGivesItsError) {
  const study::Case study = circuit(resonator + ".options method=gear\n",
                                    "analysis = 'tran 3u 2m'\nfixed_step = true\n" + ringing +
                                        "[variables]\nr = { min = 0.1, max = 5, start = 3 "
                                        "}\n[goal]\nminimize = 'r'\nsubject_to = ['ring <= 0.3']");
  const Result result = study.solve(study.problem({"fine"}), {});
  EXPECT_EQ(result.status, Status::converged) << result.reason;
  const double error =
      std::abs(result.outputs.at(0).values.at(0) - late_ringing(result.design.at(0)));
  EXPECT_THAT(error, AllOf(testing::Gt(1e-3), testing::Lt(result.outputs.at(0).errors.at(0))));
  EXPECT_THAT(result.warnings, testing::Contains(HasSubstr("outputs.ring")));
}

}  // namespace
}  // namespace fluxmap::test
