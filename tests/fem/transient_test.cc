#include <cmath>

#include "core/constants.h"
#include "tests/support/actuators.h"
#include "tests/support/cases.h"

namespace fluxmap::test {
namespace {

using testing::HasSubstr;

constexpr const char* tables = ", eddy_currents = false";

/// Holds an output to its own estimate, and that to the accuracy.
void expect_within_estimate(const Outputs& found, const std::string& name, double truth,
                            double accuracy) {
  EXPECT_NEAR(found[name], truth, 2 * found.error(name)) << name;
  EXPECT_THAT(found[name], close_to(truth, accuracy)) << name;
}

TEST(Transient, DiffusesIntoARodAsTheBesselSeriesSays) {
  const Outputs found =
      solve_field("axisymmetric", R"~(
regions = [{ name = "rod", material = "iron", rectangle = [0, 0, 10, 2] }, { name = "winding", rectangle = [11, 0, 12, 2] }]
boundary = { rectangle = [0, 0, 13, 2], flux = "normal" }
coils.main = { regions = ["winding"], current = 2 }
transient = { duration = 0.05 }
outputs = { axis = "at(By(0, 1), 0.01)/(500*mu0*1000)", flux = "at(flux(0, 1, 10, 1), 0.005)/(500*mu0*1000*pi*1e-4)", loss = "at(loss(rod), 1e-3)/2e-3" })~",
                  {{"materials.iron.mu_r", "500"}, {"materials.iron.conductivity", "2e6"}});
  const double constant = 500 * mu0 * 2e6 * 1e-4;  // s
  double axis = 1;
  double flux = 1;
  double loss = 0;
  for (int order = 1; order < 40; ++order) {
    double zero = (order - 0.25) * pi;
    for (int step = 0; step < 4; ++step)
      zero += std::cyl_bessel_j(0, zero) / std::cyl_bessel_j(1, zero);
    axis -= 2 * std::exp(-zero * zero * 0.01 / constant) / (zero * std::cyl_bessel_j(1, zero));
    flux -= 4 * std::exp(-zero * zero * 0.005 / constant) / (zero * zero);
    loss += 4 * pi * 1e6 / 2e6 * std::exp(-2 * zero * zero * 1e-3 / constant);
  }
  expect_within_estimate(found, "axis", axis, 1e-3);
  expect_within_estimate(found, "flux", flux, 1e-3);
  expect_within_estimate(found, "loss", loss, 1e-3);
}

TEST(Transient, SettlesOnTheSkinEffectOfASolidWire) {
  const Outputs found =
      solve_field("planar", R"~(
boundary = { circle = [0, 0, 5], flux = "parallel" }
regions = [{ name = "wire", material = "iron", circle = [0, 0, 1] }]
coils.main = { regions = ["wire"], solid = true, current = "sin(2*pi*1e4*time)" }
transient = { duration = 3e-4 }
outputs = { heat = "2*mean(loss(main), 2e-4, 3e-4)", power = "2*mean(voltage(main)*current(main), 2e-4, 3e-4)" })~",
                  {{"materials.iron.mu_r", "1"}, {"materials.iron.conductivity", "58e6"}});
  // The real part of k I0(ka) / (2 pi a sigma I1(ka)), in ohms.
  for (const char* name : {"heat", "power"}) expect_within_estimate(found, name, 0.006039784, 1e-3);
}

TEST(Transient, LaminationsLoseWhatTheClassicalFormulaSays) {
  const Outputs found =
      solve_field("planar", R"~(
regions = [{ name = "stack", material = "iron", rectangle = [0, 0, 10, 2] }, { name = "winding", rectangle = [11, 0, 12, 2] }]
boundary = { polygon = [[0, 0], [13, 0], [13, 2], [0, 2]], flux = ["normal", "normal", "normal", "parallel"] }
coils.main = { regions = ["winding"], current = "100*time" }
transient = { duration = 0.01 }
outputs = { loss = "at(loss(stack), 0.01)" })~",
                  {{"materials.iron.conductivity", "2e6"}, {"materials.iron.lamination", "0.5"}});
  const double rate = 1000 * mu0 * 100 / 2e-3;  // T/s
  EXPECT_THAT(found["loss"], close_to(2e6 * 0.25e-6 / 12 * rate * rate * 20e-6, 1e-3));
}

TEST(Transient, FollowsJumpsAndNarrowPulsesOfAVoltage) {
  const double constant = air_coil_inductance / 5;
  for (const char* way : {"", tables}) {
    const Outputs jumps(
        case_with(air_coil("voltage = 'if(time > 1e-3, if(time < 1.00001e-3, 1e5, 0), 0)'", way) +
                  "outputs = { late = 'at(current(main), 2e-3)' }"));
    EXPECT_THAT(jumps["late"],
                close_to(1e-3 / air_coil_inductance * std::exp(-1e-3 / constant), 1e-3));
    const Outputs pulse(case_with(air_coil("voltage = '100*exp(-((time - 2.03e-3)/5e-6)^2)'", way) +
                                  "outputs = { late = 'at(current(main), 3e-3)' }"));
    EXPECT_THAT(
        pulse["late"],
        close_to(5e-4 * std::sqrt(pi) / air_coil_inductance * std::exp(-0.97e-3 / constant), 1e-3));
  }
}

TEST(Transient, SuppliesWhatGoesToHeatFieldAndWork) {
  const std::string outputs = R"~([models.fine.outputs]
supplied = "integral(voltage(main)*current(main), 0, 0.0125)"
spent = "integral(loss(), 0, 0.0125) + at(energy(), 0.0125) + (mass(armature) + 0.01)/2*at(speed(), 0.0125)^2"
work = "integral(force_y(armature)*speed(), 0, 0.0125)"
kinetic = "(mass(armature) + 0.01)/2*at(speed(), 0.0125)^2"
)~";
  std::string text = contents_of(source("cases/modelica-solenoid/case.toml"));
  text.erase(text.find("[models.fine.outputs]"));
  for (const char* eddy_currents : {"true", "false"}) {
    const Outputs found(study::Case(text + outputs, source("cases/modelica-solenoid/case.toml"),
                                    {{"models.fine.accuracy", "2e-2"},
                                     {"models.fine.transient.eddy_currents", eddy_currents}}));
    // The eddy currents' heat is 2 % of it, and the work 15 %.
    EXPECT_THAT(found["spent"], close_to(found["supplied"], 1e-3)) << eddy_currents;
    EXPECT_THAT(found["kinetic"], close_to(found["work"], 2e-3)) << eddy_currents;
  }
}

TEST(Transient, SwingsAMagnetAsAPendulum) {
  for (const char* way : {"", tables}) {
    const Outputs found = solve_field("planar", R"~(depth = 100
accuracy = 1e-2
applied_field = [0.01, 0]
regions = [{ name = "needle", material = "magnet", circle = [0, 0, 5], magnetization = [0, 1] }]
motion = { regions = ["needle"], along = "rotation", inertia = 1e-6 }
outputs = { aligned = "crossing(position(), -pi/2)" }
transient = { duration = 0.008)~" + std::string(way) +
                                                    " }");
    const double torque = 1.2 / mu0 * pi * 25e-6 * 0.1 * 0.01;
    expect_within_estimate(found, "aligned",
                           std::comp_ellint_1(std::sqrt(0.5)) * std::sqrt(1e-6 / torque), 1e-2);
  }
}

TEST(Transient, BrakesAMagnetInATubeAsSteadyMotionDoes) {
  const std::string parts = R"~(accuracy = 2e-2
regions = [{ name = "m", material = "magnet", rectangle = [0, -3, 4, 3], magnetization = [0, 1] }, { name = "tube", material = "iron", rectangle = [5, -30, 6, 30])~";
  const std::vector<study::Override> copper{{"materials.iron.mu_r", "1"},
                                            {"materials.iron.conductivity", "58e6"}};
  const Outputs falling = solve_field("axisymmetric", parts + R"~( }]
transient = { duration = 0.06 }
motion = { regions = ["m"], along = "y", mass = "mass(m)", load = "-9.81*mass(m)" }
outputs = { speed = "-mean(speed(), 0.04, 0.06)", weight = "9.81*mass(m)" })~",
                                      copper);
  const Outputs steady =
      solve_field("axisymmetric",
                  parts + ", velocity = [0, 0.05] }]\noutputs = { loss = 'loss(tube)' }", copper);
  EXPECT_THAT(falling["speed"], close_to(falling["weight"] * 0.05 * 0.05 / steady["loss"], 2e-2));
}

TEST(Transient, HasNoJumpInTheForceWhereTheAirGetsANewMesh) {
  // A large mass keeps its speed, so the samples are even in the position.
  std::string text = replaced(plunger("current = 2", ""), "mass = 0.0074, stops = [-5, 0]",
                              "mass = 1e6, speed = -0.5") +
                     "[models.fine.outputs]\n";
  text =
      replaced(text, "regions = [{",
               "regions = [{ name = 'shell', material = 'iron', rectangle = [11, -6, 13, 6] }, {");
  for (int sample = 0; sample < 100; ++sample)
    text += "f" + std::to_string(sample) + " = 'at(force_y(slug), " +
            std::to_string(1.5e-4 * (sample + 0.5)) + ")'\n";
  const Outputs found(case_with(text, {{"models.fine.accuracy", "3e-2"}}));
  const auto force = [&](int sample) { return found["f" + std::to_string(sample)]; };
  EXPECT_GT(found.evaluation().statistics.at("meshes"), 4);
  for (int sample = 1; sample < 99; ++sample)
    EXPECT_NEAR(force(sample - 1) + force(sample + 1), 2 * force(sample), 3e-3 * std::abs(force(0)))
        << sample;
}

TEST(Transient, ClosesAGapToContactAndHoldsWithTheStaticForce) {
  const std::string device = R"~(depth = 20
accuracy = 2e-2
symmetry_planes = [{ x = 0, flux = "parallel" }]
coils.main = { regions = ["go"], turns = 200, current = 0.5 }
regions = [{ name = "core", material = "steel", rectangle = [-20, 0, 20, 20] }, { name = "go", rectangle = [5, 5, 15, 20] }, { name = "bar", material = "steel", rectangle = )~";
  const Outputs moving = solve_field("planar", device + R"~([-20, 20.3, 20, 25.3] }]
transient = { duration = 0.004 }
motion = { regions = ["bar"], along = "y", mass = 0.03, stops = [-0.3, 0] }
outputs = { force = "at(force_y(bar), 0.004)", end = "at(position(), 0.004)", closing = "crossing(position(), -0.3e-3)" })~");
  const Outputs closed =
      solve_field("planar", device + "[-20, 20, 20, 25] }]\noutputs = { force = 'force_y(bar)' }",
                  {{"models.fine.accuracy", "2e-3"}});
  EXPECT_THAT(moving["force"], close_to(closed["force"], 2e-2));
  EXPECT_DOUBLE_EQ(moving["end"], -0.3e-3);
  EXPECT_LT(moving["closing"], 0.004);
}

TEST(Transient, StaysAtAStopUntilTheLoadLetsGoAndSticksByFriction) {
  const std::string text =
      replaced(plunger("current = 0", tables), "stops =",
               "load = 'if(time < 2e-3, 1, if(time < 4e-3, -1.5, 0)) - 0.5*sign(speed)', stops =");
  const Outputs found(case_with(
      text + "outputs = { early = 'at(position(), 2e-3)', end = 'at(position(), 0.015)' }"));
  const double speed = 1 / 0.0074 * 2e-3;
  EXPECT_NEAR(found["early"], 0, 1e-15);
  EXPECT_THAT(found["end"], close_to(-speed / 2 * (2e-3 + 4e-3), 1e-4));
}

TEST(Tables, AgreeWithTheFieldAndInThreeDimensions) {
  const std::string outputs =
      "outputs = { closing = 'crossing(position(), -5e-3)', early = 'at(current(main), 1e-3)' }";
  const Outputs field(case_with(plunger("voltage = 12", "") + outputs));
  const Outputs plane(case_with(plunger("voltage = 12", tables) + outputs));
  const Outputs solid = solve_field("3d", R"~(accuracy = 5e-2
symmetry_planes = [{ x = 0, flux = "parallel" }, { y = 0, flux = "parallel" }]
regions = [{ name = "winding", circle = [0, 0, 7], z = [-5, 5], winding = 4 }, { name = "slug", material = "iron", circle = [0, 0, 5], z = [3, 15] }]
coils.main = { regions = ["winding"], turns = 500, resistance = 5, voltage = 12 }
transient = { duration = 0.015, eddy_currents = false }
motion = { regions = ["slug"], along = "z", mass = 0.0074, stops = [-5, 0] }
)~" + outputs);
  for (const char* name : {"closing", "early"}) {
    EXPECT_NEAR(plane[name], field[name], plane.error(name) + field.error(name)) << name;
    EXPECT_NEAR(solid[name], field[name], solid.error(name) + field.error(name)) << name;
    EXPECT_LT(solid.error(name), 5e-2 * solid[name]) << name;
  }
}

TEST(Tables, CoupleTwoCoilsAsTheFieldDoes) {
  const auto solve = [](const char* way) {
    return Outputs(case_with(
        replaced(plunger("voltage = 12", way), "regions = [{",
                 "regions = [{ name = 'ring', rectangle = [7, 6, 9, 8] }, {") +
        "coils.shorted = { regions = ['ring'], turns = 10, resistance = 0.005, voltage = 0 }\n"
        "outputs = { induced = 'min(current(shorted))', closing = 'crossing(position(), -4e-3)' "
        "}"));
  };
  const Outputs field = solve("");
  const Outputs table = solve(tables);
  EXPECT_LT(field["induced"], -1);
  for (const char* name : {"induced", "closing"})
    EXPECT_THAT(table[name], close_to(field[name], 1e-2)) << name;
}

TEST(Tables, HaveDerivativesThatAgreeWithDifferences) {
  std::string text =
      replaced(plunger("voltage = 'supply'", tables), "[0, 3, 5, 15]", "[0, 3, 'radius', 15]");
  text = replaced(text, "[-5, 0]", "['-radius', 0]") +
         R"~(outputs = { closing = "crossing(position(), -1e-3*radius)" }
[variables]
radius = { min = 4, max = 6, start = 5 }
supply = { min = 6, max = 24, start = 12 }
[goal]
minimize = "closing")~";
  const study::Case study = case_with(text);
  const auto model = finest_of(study);
  const Outputs centre(model->evaluate(study.start(), {.gradient = true}));
  for (std::size_t variable = 0; variable < 2; ++variable) {
    const auto beside = [&](double factor) {
      std::vector<double> design = study.start();
      design[variable] *= factor;
      return Outputs(model->evaluate(design, {}))["closing"];
    };
    EXPECT_THAT(centre.whole("closing").gradient[0][variable] * study.start()[variable],
                close_to((beside(1.01) - beside(0.99)) / 0.02, 2e-2));
  }
}

TEST(Transient, SearchesOnFromADesignThatCannotPullIn) {
  const study::Case study =
      case_with(replaced(plunger("voltage = 'supply'", ""), "stops =", "load = 0.1, stops =") +
                R"~(outputs = { closing = "crossing(position(), -5e-3)" }
[variables]
supply = { min = 1, max = 30, start = 2 }
[goal]
minimize = "supply"
subject_to = ["closing <= 0.01"])~");
  EXPECT_THAT(study.evaluate("", {}).failure.value_or(""), HasSubstr("there is no crossing"));
  const Result result = study.solve(study.problem(), study.options());
  ASSERT_EQ(result.status, Status::converged) << result.reason;
  EXPECT_THAT(result.outputs.front().values[0], close_to(0.01, 1e-2));
}

TEST(Transient, RefusesWhatItCannotDoBeforeItSolves) {
  const std::string good =
      plunger("voltage = 12", "") + "outputs = { closing = 'crossing(position(), -5e-3)' }";
  const std::string blocked =
      "regions = [{ name = 'pole', material = 'iron', rectangle = [0, -5, 5, 0] }, {";
  for (const auto& [old, with, message] : std::vector<std::array<std::string, 3>>{
           {"regions = [{", blocked,
            "motion.stops: 'slug' hits 'pole' at the position -3, before its stop at -5"},
           {"[7, -5, 11, 5]", "[5, -5, 11, 5]", "'slug' touches 'winding' while it moves"},
           {"[-5, 0]", "[1, 5]", "the stops count from where the body is drawn"},
           {"\"y\"", "\"x\"", "about an axis a body can only slide along it"},
           {"mass =", "inertia =", "a body that slides has a `mass`"},
           {"crossing(position(), -5e-3)", "force_y(slug)", "force_y(...) is a waveform"},
           {"position()", "v(out)", "there is no circuit"},
           {"voltage = 12", "nodes = ['a', 'b']", "Add netlist ="},
           {"accuracy = 1e-2", "frequency = 50", "this is for a steady state"},
           {"transient = { duration = 0.015 }", "", "a body moves only in time"}}) {
    EXPECT_THAT(refusal([&, &old = old, &with = with] {
                  static_cast<void>(case_with(replaced(good, old, with)).check_start());
                }),
                HasSubstr(message));
  }
  const study::Case free =
      case_with(replaced(replaced(good, "regions = [{", blocked), ", stops = [-5, 0]", ""),
                {{"models.fine.accuracy", "0.1"}});
  EXPECT_THAT(free.evaluate("", {}).failure.value_or(""), HasSubstr("'slug' hits 'pole'"));
}

}  // namespace
}  // namespace fluxmap::test
