// The references are Bessel series, and Dodd and Deeds' (1968) integrals for the coil.

#include <fmt/format.h>

#include <complex>
#include <random>

#include "core/constants.h"
#include "core/materials/bh_table.h"
#include "tests/support/cases.h"

namespace fluxmap::test {
namespace {

using Complex = std::complex<double>;
using testing::HasSubstr;

Outputs wire(const std::string& material, double radius, double frequency,
             const std::string& drive = "current = 1") {
  return solve_field("planar", fmt::format(R"~(accuracy = 1e-4
frequency = {}
boundary = {{ circle = [0, 0, 10], flux = "parallel" }}
regions = [{{ name = "wire", material = "own", circle = [0, 0, {}] }}]
coils.main = {{ regions = ["wire"], solid = true, {} }}
outputs = {{ R = "resistance(main)", L = "inductance(main)", loss = "loss(wire)", energy = "energy(wire)", I = "mag(current(main))", angle = "phase(current(main))" }}
[materials.own]
{})~",
                                           frequency, radius, drive, material));
}

TEST(EddyCurrents, ARoundWireHasItsSkinEffect) {
  for (const auto& [material, radius, frequency, resistance, internal] :
       {std::tuple{"conductivity = 58e6", 1.0, 1e4, 0.006039784, 47.50493e-9},
        {"conductivity = 58e6", 1.0, 1e7, 0.1326892, 2.089632e-9},
        {"conductivity = 5e6\nmu_r = 200", 5.0, 1e3, 0.01330957, 2008.934e-9}}) {
    const Outputs field = wire(material, radius, frequency);
    EXPECT_THAT(field["R"], close_to(resistance, 1e-4));
    EXPECT_THAT(field["loss"], close_to(resistance / 2, 1e-4));
    EXPECT_THAT(field["energy"], close_to(internal / 4, 1e-4));
    EXPECT_THAT(field["L"], close_to(internal + 2e-7 * std::log(10 / radius), 1e-4));
  }
}

TEST(EddyCurrents, AWireOnAVoltageWithALoadFollowsOhmsLawAlsoAtZeroHertz) {
  const Complex impedance(0.006039784 + 0.01,
                          2e4 * pi * (47.50493e-9 + 2e-7 * std::log(10.0)) - 0.005);
  const Outputs driven =
      wire("conductivity = 58e6", 1, 1e4, "voltage = 2, phase = 30, load = [0.01, -0.005]");
  EXPECT_THAT(driven["I"], close_to(2 / std::abs(impedance), 1e-4));
  EXPECT_NEAR(driven["angle"], 30 - std::arg(impedance) * 180 / pi, 1e-2);
  const Outputs steady = wire("conductivity = 58e6", 1, 0, "voltage = 2");
  EXPECT_THAT(steady["loss"], close_to(4 * 58 * pi, 1e-4));
  EXPECT_THAT(steady["L"], close_to(2e-7 * (0.25 + std::log(10.0)), 1e-4));
}

/// Just outside the pole of a sphere of radius 10 mm, B is 1 plus this times the applied field.
Complex sphere_reaction(double permeability, double conductivity, double frequency) {
  const Complex x =
      0.01 * std::sqrt(Complex(0, 2 * pi * frequency * mu0 * permeability * conductivity));
  const Complex g = x * x * std::tanh(x) / (x - std::tanh(x)) - 1.0;
  return (2 * permeability - g) / (permeability + g);
}

Outputs sphere(double permeability, double conductivity, double frequency, double accuracy) {
  return solve_field("axisymmetric", fmt::format(R"~(accuracy = {}
frequency = {}
applied_field = [0, 0.01]
regions = [{{ name = "ball", material = "own", sector = [0, 10, -90, 90] }}]
outputs = {{ loss = "loss(ball)", real = "real(By(0, 20))", imag = "imag(By(0, 20))" }}
[materials.own]
mu_r = {}
conductivity = {})~",
                                                 accuracy, frequency, permeability, conductivity));
}

TEST(EddyCurrents, ASphereHasItsLossAndFieldDownToASkinOfAThousandth) {
  for (const auto& [permeability, conductivity, frequency, accuracy] :
       {std::tuple{1.0, 58e6, 500.0, 1e-4}, {100.0, 5e6, 1e3, 1e-4}, {1.0, 58e6, 4.4e7, 1e-3}}) {
    const Complex reaction = sphere_reaction(permeability, conductivity, frequency);
    const Outputs field = sphere(permeability, conductivity, frequency, accuracy);
    EXPECT_THAT(field["loss"],
                close_to(-2 * pi * pi * frequency * 1e-10 * reaction.imag() / mu0, accuracy));
    EXPECT_THAT(field["real"], close_to(0.01 * (1 + reaction.real() / 8), accuracy));
  }
}

TEST(EddyCurrents, TheEstimateHoldsOnRandomSpheres) {
  std::mt19937 random(18);
  const auto between = [&](double low, double high) {
    return low * std::pow(high / low, std::generate_canonical<double, 53>(random));
  };
  for (int trial = 0; trial < 10; ++trial) {
    const double permeability = trial % 2 == 0 ? 1 : between(2, 500);
    const double frequency = between(10, 3e5) / std::sqrt(permeability);
    const Complex reaction = sphere_reaction(permeability, 1e7, frequency);
    const Outputs field = sphere(permeability, 1e7, frequency, between(1e-3, 3e-2));
    EXPECT_NEAR(field["loss"], -2 * pi * pi * frequency * 1e-10 * reaction.imag() / mu0,
                1.5 * field.error("loss"))
        << trial;
    EXPECT_NEAR(field["imag"], 0.01 * reaction.imag() / 8, 1.5 * field.error("imag")) << trial;
  }
}

TEST(EddyCurrents, ATubeScreensAFieldAcrossItWhereverItLies) {
  const Outputs field = solve_field("planar", R"~(accuracy = 1e-4
frequency = 500
applied_field = [0.01, 0]
regions = [{ name = "tube", material = "own", sector = [20, 22, 0, 360], move = [0, 30] }]
outputs = { real = "real(Bx(0, 30))/0.01", imag = "imag(Bx(0, 30)/0.01)", loss = "loss()" }
[materials.own]
conductivity = 35e6)~");
  EXPECT_THAT(field["real"], close_to(0.0834018, 1e-4));
  EXPECT_THAT(field["imag"], close_to(-0.3239853, 1e-4));
  EXPECT_THAT(field["loss"], close_to(113.7809, 1e-4));
}

TEST(EddyCurrents, APlateChangesTheImpedanceOfACoilAndRepelsIt) {
  for (const auto& [plate, thickness, change, force] :
       {std::tuple{"conductivity = 30.6e6", 12.22, Complex(120.650, -267.658), 3.25826},
        {"conductivity = 5e6\nmu_r = 100", 5.0, Complex(78.0458, 379.900), -5.77542}}) {
    const Outputs field = solve_field("axisymmetric", fmt::format(R"~(accuracy = 2e-4
frequency = 900
regions = [{{ name = "winding", rectangle = [6.15, 0.88, 12.4, 7.03] }}, {{ name = "plate", material = "own", rectangle = [0, {}, 300, 0] }}]
coils.main = {{ regions = ["winding"], turns = 3790, current = 1 }}
outputs = {{ R = "resistance(main)", X = "2*pi*900*(inductance(main) - 0.225988)", up = "force_y(winding)", down = "force_y(plate)" }}
[materials.own]
{})~",
                                                                  -thickness, plate));
    EXPECT_THAT(field["R"], close_to(change.real(), 1e-3));
    EXPECT_THAT(field["X"], close_to(change.imag(), 1e-3));
    EXPECT_THAT(field["up"], close_to(force, 1e-3));
    EXPECT_THAT(field["down"], close_to(-force, 1e-3));
  }
}

TEST(EddyCurrents, SheetsAndCoefficientsGiveTheirCoreLoss) {
  const auto core = [](const std::string& material) {
    return solve_field("planar", fmt::format(R"~(frequency = 400
boundary = {{ rectangle = [0, 0, 10, 10], flux = {{ potential = [0, 0, 1e-3] }} }}
regions = [{{ name = "core", material = "own", rectangle = [0, 0, 10, 10] }}]
outputs = {{ density = "loss(core)/volume(core)" }}
[materials.own]
mu_r = 100
{})~",
                                             material))["density"];
  };
  EXPECT_THAT(core("conductivity = 2e6\nlamination = 0.35"),
              close_to(2e6 * std::pow(pi * 400 * 0.35e-3, 2) / 6, 1e-4));
  EXPECT_THAT(core("loss_angle = 10"), close_to(pi * 400 * std::sin(pi / 18) / (100 * mu0), 1e-4));
  EXPECT_THAT(core("steinmetz = [3, 1.5, 2.5]"), close_to(3 * 8000, 1e-4));
  EXPECT_THAT(core("bertotti = [100, 0.5, 2]"),
              close_to(100 * 400 + 0.5 * 160000 + 2 * 8000, 1e-4));
}

TEST(EddyCurrents, AWindingHasTheProximityLossOfItsWiresAndAShortedOneScreens) {
  const auto winding = [](const std::string& drive) {
    return solve_field("axisymmetric", fmt::format(R"~(frequency = 1000
applied_field = [0, 0.01]
regions = [{{ name = "winding", rectangle = [10, 0, 20, 10] }}]
coils.main = {{ regions = ["winding"], turns = 300, wire = 0.3, {} }}
outputs = {{ loss = "loss(main)", V = "mag(voltage(main))", I = "mag(current(main))" }})~",
                                                   drive));
  };
  const double length = 300 * 2 * pi * 0.015;
  const double induced = 2000 * pi * 300 * 0.01 * pi * 7e-4 / 3;
  const Outputs open = winding("current = 0");
  EXPECT_THAT(open["loss"], close_to(length * pi * 58e6 * std::pow(2000 * pi * 0.01, 2) *
                                         std::pow(0.15e-3, 4) / 8,
                                     1e-3));
  EXPECT_THAT(open["V"], close_to(induced, 1e-3));
  const double resistance = length / (58e6 * pi * 0.15e-3 * 0.15e-3);
  EXPECT_THAT(
      winding("voltage = 0")["I"],
      close_to(induced / std::hypot(resistance, 2000 * pi * 1.6994e-6 * 0.015 * 9e4), 1e-3));
}

TEST(EddyCurrents, HalvesOfAWireInParallelAreTheWireAndLitzStrandsEachHaveTheirLoss) {
  const Outputs halves = solve_field("planar", R"~(frequency = 1e5
regions = [{ name = "skin", material = "copper", circle = [0, 0, 1] }, { name = "heart", material = "copper", circle = [0, 0, 0.7] }]
coils.main = { regions = ["skin", "heart"], solid = true, parallel = true, current = 1 }
outputs = { R = "resistance(main)" })~");
  EXPECT_THAT(halves["R"], close_to(0.01460731, 1e-3));
  const Outputs litz = solve_field("axisymmetric", R"~(frequency = 1000
applied_field = [0, 0.01]
regions = [{ name = "winding", rectangle = [10, 0, 20, 10] }]
coils.main = { regions = ["winding"], turns = 10, wire = 0.3, strands = 30, current = 0 }
outputs = { loss = "loss(main)" })~");
  EXPECT_THAT(litz["loss"],
              close_to(9 * pi * pi * 58e6 * std::pow(20 * pi, 2) * std::pow(0.15e-3, 4) / 8, 1e-3));
}

TEST(EddyCurrents, SaturatedSteelCarriesTheFundamentalOfItsFlux) {
  // A thin ring round a wire has a sinusoidal H of 20 kA/m.
  const study::Case ring = case_with(R"~(kind = 'fem'
symmetry = 'planar'
frequency = 50
boundary = { circle = [0, 0, 20], flux = "parallel" }
regions = [{ name = "ring", material = "steel", sector = [9, 11, 0, 360] }, { name = "wire", ampere_turns = "400*pi", phase = 40, circle = [0, 0, 3] }]
outputs = { B = "B(10, 0)" })~");
  const BhCurve curve = parse_bh_table(contents_of(source("cases/mild-steel.csv")), "").curve;
  double fundamental = 0;
  for (int step = 0; step < 1000; ++step) {
    const double sine = std::sin(pi * (step + 0.5) / 1000);
    fundamental += 2e-3 * sine * curve.response_to(2e4 * sine).flux_density;
  }
  EXPECT_THAT(Outputs(ring)["B"], close_to(fundamental, 2e-3));
}

TEST(EddyCurrents, AMagnetDragsAThinSpinningTubeAtZeroHertz) {
  const Outputs field = solve_field("planar", R"~(
regions = [{ name = "tube", material = "copper", sector = [9.9, 10.1, 0, 360], angular_velocity = 1e4 },
           { name = "pill", material = "magnet", magnetization = [1, 0], circle = [0, 0, 5] }]
outputs = { torque = "torque(tube)", loss = "loss(tube)" })~");
  // The tube's field decays with the time constant mu0 sigma d r / 2.
  const double slip = 1e4 * mu0 * 58e6 * 2e-4 * 0.01 / 2;
  const double exact = -2 * pi * std::pow(0.6 * 0.25 * 0.01, 2) / mu0 * slip / (1 + slip * slip);
  EXPECT_THAT(field["torque"], close_to(exact, 1e-2));
  EXPECT_THAT(field["loss"], close_to(-1e4 * field["torque"], 2e-3));
}

TEST(EddyCurrents, ServeAsADisciplineWhoseLossHeatsTheConductor) {
  const Outputs coupled(case_with(R"~(kind = "coupled"
disciplines = ["field", "cooling"]
states = { watts = { start = 1 }, T = { start = 20 } }
outputs = { rise = "T - 20" }
[models.cooling]
kind = "formula"
outputs = { T = "20 + 2*watts" }
[models.field]
kind = "fem"
symmetry = "planar"
frequency = 1e7
regions = [{ name = "wire", material = "copper", circle = [0, 0, 1] }]
coils.main = { regions = ["wire"], solid = true, current = 20, temperature = "T" }
outputs = { watts = "loss(main)" })~"));
  // For a thin skin of depth d, R = (a / (2 d) + 1/4) / (sigma pi a^2).
  const double conductivity = 58e6 / (1 + 3.93e-3 * (coupled["T"] - 20));
  const double resistance =
      (5e-4 * std::sqrt(pi * 1e7 * mu0 * conductivity) + 0.25) / (conductivity * pi * 1e-6);
  EXPECT_THAT(coupled["rise"], close_to(400 * resistance, 2e-3));
}

TEST(EddyCurrents, MotionThatIsNotSolvedAsGivenIsPointedOut) {
  for (const auto& [material, message] :
       {std::pair{"copper", "moves across its own outline"}, {"iron", "does nothing"}}) {
    const Outputs field = solve_field("axisymmetric", fmt::format(R"~(
regions = [{{ name = "tube", material = "{}", rectangle = [6, -20, 7, 20], velocity = [0, 1] }},
           {{ name = "pill", material = "magnet", magnetization = [0, 1], rectangle = [0, -2, 5, 2] }}]
outputs = {{ B = "B(0, 3)" }})~",
                                                                  material));
    EXPECT_THAT(field.warnings(), testing::Contains(HasSubstr(message)));
  }
}

TEST(EddyCurrents, HaveExactDerivativesByShapeMaterialAndFrequency) {
  for (const std::string symmetry : {"planar", "axisymmetric"}) {
    expect_derivatives_agree(case_with("kind = 'fem'\nsymmetry = '" + symmetry + R"~('
accuracy = 3e-2
frequency = "f"
regions = [{ name = "core", material = "steel", rectangle = [8, 0, "10 + w", 8] },
           { name = "go", rectangle = [4, 1, 7, "2*w"] }, { name = "back", rectangle = [15, 1, 18, 7] },
           { name = "bar", material = "own", circle = [10, "-w", 1.5] }, { name = "return", material = "own", circle = [16, -4, 1.5] },
           { name = "plate", material = "own", rectangle = [3, "8 + gap", 19, 11], velocity = [0, "v"] }]
coils.main = { regions = ["go", "-back"], turns = 100, wire = "w/10", voltage = 300, phase = "10*w", load = ["gap", "w"] }
coils.bars = { regions = ["bar", "-return"], current = "20*v", phase = 70, solid = true }
[models.fine.outputs]
I = "mag(current(main))"
R = "resistance(bars)"
L = "inductance(bars)"
loss = "loss()"
push = "force_y(plate)"
pull = "force_y(core)"
B = "imag(By(10, 4))"
energy = "energy()"
[materials.own]
conductivity = "sigma"
[variables]
f = { min = 1, max = 1e4, start = 900 }
w = { min = 1, max = 5, start = 3.1 }
gap = { min = 0.1, max = 2, start = 0.8 }
v = { min = 1, max = 9, start = 4 }
sigma = { min = 1e6, max = 6e7, start = 3e7 }
[goal]
minimize = "loss")~"));
  }
}

TEST(EddyCurrents, NonsenseIsRefusedByName) {
  const std::string ring =
      R"~(regions = [{ name = "ring", material = "copper", rectangle = [5, 0, 6, 1] }])~";
  for (const auto& [symmetry, rest, message] :
       {std::tuple{
            "3d",
            std::string(
                "regions = [{ name = 'a', box = [0, 0, 0, 1, 1, 1] }]\noutputs.B = 'B(0, 0, 2)'"),
            "frequency: eddy currents are not solved in 3-D"},
        {"planar",
         "regions = [{ name = 'a', material = 'magnet', magnetization = [0, 1], circle = [0, 0, 1] "
         "}]\noutputs.B = 'B(0, 2)'",
         "does not alternate"},
        {"axisymmetric", ring + "\ncoils.main.regions = ['ring']\noutputs.B = 'B(0, 2)'",
         "neither a `current` nor a `voltage`"},
        {"axisymmetric", ring + "\noutputs.B = 'By(0, 2)'", "Take mag(By(...))"}}) {
    const std::string text =
        fmt::format("kind = 'fem'\nsymmetry = '{}'\nfrequency = 50\n{}", symmetry, rest);
    EXPECT_THAT(refusal([&] { return case_with(text).check_start(); }), HasSubstr(message));
  }
}

}  // namespace
}  // namespace fluxmap::test
