#include "core/constants.h"
#include "study/commands/parameter_sweep.h"
#include "tests/support/cases.h"

namespace fluxmap::test {
namespace {

/// With the variable `at`, on which the device depends.
study::Case moving(const std::string& device, double start, const std::string& variables = "") {
  return case_with(
      fmt::format("kind = 'fem'\n{}\n[variables]\nat = {{ min = -999, max = 999, start "
                  "= {} }}\n{}\n[goal]\nminimize = 'pull'",
                  device, start, variables));
}

std::vector<Outputs> sweep_of(const study::Case& study, const std::string& range) {
  std::vector<Outputs> points;
  study::ParameterSweep(study, "", {study::parse_range("at=" + range)})
      .run(nullptr, [&](SweepPoint point) { points.emplace_back(std::move(point.evaluation)); });
  return points;
}

long meshes_of(const std::vector<Outputs>& points) {
  long count = 0;
  for (const Outputs& point : points) count += point.evaluation().statistics.at("meshes");
  return count;
}

/// Each point against a mesh of its own that has no slideway, and is far finer.
void expect_as_on_own_meshes(const std::string& device, const std::vector<double>& places,
                             const std::string& range, long meshes) {
  const std::vector<Outputs> points = sweep_of(moving("accuracy = 1e-2\n" + device, 0), range);
  ASSERT_EQ(points.size(), places.size());
  EXPECT_EQ(meshes_of(points), meshes);
  for (std::size_t index = 1; index < points.size(); index += 2) {
    const Outputs alone(moving("accuracy = 1e-3\n" + device, places[index]));
    for (const Output& output : alone.evaluation().outputs) {
      EXPECT_NEAR(points[index][output.name], output.values[0],
                  points[index].error(output.name) + output.errors[0])
          << output.name << " at " << places[index];
    }
  }
}

const std::string planar = "symmetry = 'planar'\ndepth = 10\n";

/// Four magnets on a hub, within six teeth. It is drawn whole.
const std::string small_motor = planar + R"~(groups.rotor.rotate = "at"
regions = [
  { name = "yoke", material = "steel", sector = [16, 20, 0, 360] },
  { name = "tooth", material = "steel", sector = [11, 16, -20, 20], repeat = { k = 6 }, rotate = "60*k" },
  { name = "slot", current_density = "8e6*cos(2*pi*k/3)", sector = [12, 15, 22, 38], repeat = { k = 6 }, rotate = "60*k" },
  { name = "hub", material = "iron", circle = [0, 0, 7] },
  { name = "pole", group = "rotor", material = "magnet", sector = [7, 10, -35, 35], magnetization = { angle = "theta + 180*k" }, repeat = { k = 4 }, rotate = "90*k" },
]
outputs = { pull = "torque(rotor, hub)", energy = "energy()" }
)~";
const std::string half_machine =
    "boundary = { polygon = [[0, 0], [20, 0, 180], [-20, 0]], flux = [{ periodic = 'cut' }, "
    "'parallel', { periodic = 'cut' }] }\n";

TEST(Sliding, ATurningMagnetHasTheTorqueOfItsMomentOnOneMesh) {
  const study::Case study = moving(planar + R"~(applied_field = [0, 0.1]
regions = [{ name = "bar", material = "magnet", magnetization = [1, 0], rectangle = [1, -1, 7, 2], rotate = ["at", 3, 1] }]
outputs = { pull = "torque(bar)" })~",
                                   0);
  const std::vector<Outputs> points = sweep_of(study, "5:365:10");
  EXPECT_EQ(meshes_of(points), 0);
  const double largest = 1.2 / mu0 * 18e-6 * 10e-3 * 0.1;
  for (int index = 0; index < 10; ++index) {
    EXPECT_NEAR(points[index]["pull"], largest * std::cos((5 + 40 * index) * pi / 180),
                points[index].error("pull"));
    EXPECT_LT(points[index].error("pull"), 1e-3 * largest);
  }
}

TEST(Sliding, AWholeMachineAndItsHalfTurnOnOneMesh) {
  for (const std::string& boundary :
       {std::string("boundary.circle = [0, 0, 20]\nboundary.flux = 'parallel'\n"), half_machine})
    expect_as_on_own_meshes(boundary + small_motor, {-100, -7, 86, 179}, "-100:179:4", 0);
}

TEST(Sliding, AnOuterRotorTurnsWithAProbeInTheGap) {
  expect_as_on_own_meshes(planar + R"~(
regions = [{ name = "core", material = "steel", rectangle = [-6, -2, 6, 2] },
           { name = "shell", material = "iron", sector = [11, 13, 0, 360] },
           { name = "pole", material = "magnet", sector = [8, 11, -40, 40], magnetization = { angle = "theta + 180*k" }, repeat = { k = 2 }, rotate = "at + 180*k" }]
outputs = { pull = "torque(pole, shell)", gap = "B(7, 1)" })~",
                          {10, 30, 50, 70}, "10:70:4", 0);
}

TEST(Sliding, AMagnetPassesThroughASteelRingOnOneMesh) {
  expect_as_on_own_meshes(R"~(symmetry = "axisymmetric"
regions = [{ name = "ring", material = "steel", rectangle = [5, -3, 8, 3] },
           { name = "coil", turns = 10, rectangle = [8, -2, 10, 2] },
           { name = "rod", material = "magnet", magnetization = [0, 1], rectangle = [0, "at - 4", 4, "at + 4"] }]
outputs = { pull = "force_y(rod)", linked = "flux_linkage(coil)" })~",
                          {-14, -8, -2, 4, 10, 16}, "-14:16:6", 0);
}

TEST(Sliding, ALinearMotorGoesPastItsAntiperiodicBoundary) {
  expect_as_on_own_meshes(planar + R"~(
boundary = { polygon = [[0, -6], [12, -6], [12, 8], [0, 8]], flux = ["parallel", { antiperiodic = "end" }, "parallel", { antiperiodic = "end" }] }
regions = [{ name = "stator", material = "steel", rectangle = [0, 1, 12, 8] },
           { name = "slot", ampere_turns = 300, rectangle = [3, 1, 7, 5] },
           { name = "back", material = "steel", rectangle = [0, -6, 12, -3] },
           { name = "pole", material = "magnet", magnetization = [0, "cos(pi*k)"], repeat = { k = 6 }, rectangle = ["at + 12*k - 35", -3, "at + 12*k - 26", 0] }]
outputs = { pull = "force_x(pole, back)" })~",
                          {-12, -2, 8, 18}, "-12:18:4", 0);
}

TEST(Sliding, ASectorWhoseRotorIsNotDrawnPeriodicIsSolvedAsDrawn) {
  const std::string lopsided =
      replaced(small_motor, "sector = [7, 10, -35, 35]", "sector = [7, '10 - k/2', -20, 20]");
  const std::string model = "accuracy = 1e-2\n" + half_machine + lopsided;
  const study::Case study = moving(model, 0);
  const std::vector<Outputs> points = sweep_of(study, "40:310:4");
  for (int index = 0; index < 4; ++index) {
    const Outputs alone(moving(model, 40 + 90 * index));
    EXPECT_THAT(points[index]["energy"], close_to(alone["energy"], 1e-2));
  }
}

TEST(Sliding, TheTorqueIsSmoothAndHasExactDerivatives) {
  const study::Case study =
      moving("accuracy = 3e-2\n" + half_machine +
                 replaced(small_motor, "sector = [7, 10,", "sector = [7, 'top',"),
             22, "top = { min = 8, max = 10.5, start = 10 }");
  const auto model = finest_of(study);
  const auto at = [&](double angle, double top = 10) {
    return Outputs(model->evaluate(std::vector{angle, top}, {.gradient = true}));
  };
  // The mesh gets its slideway once it is seen to turn.
  for (const double angle : {0, 60, 20, 21, 22, 23}) at(angle);
  std::vector<double> torques;
  for (int step = 0; step < 40; ++step) {
    const Outputs found = at(20 + 0.05 * step);
    ASSERT_EQ(
        found.evaluation().statistics.at("meshes") + found.evaluation().statistics.at("doublings"),
        0);
    torques.push_back(found["pull"]);
  }
  for (std::size_t index = 3; index < torques.size(); ++index) {
    EXPECT_NEAR(torques[index] - torques[index - 3], 3 * (torques[index - 1] - torques[index - 2]),
                2e-5 * std::abs(torques[index]));
  }
  const std::vector<double> slopes = at(22).whole("pull").gradient[0];
  EXPECT_THAT(slopes[0], close_to((at(22.001)["pull"] - at(21.999)["pull"]) / 2e-3, 1e-4));
  EXPECT_THAT(slopes[1], close_to((at(22, 10.0001)["pull"] - at(22, 9.9999)["pull"]) / 2e-4, 1e-4));
}

}  // namespace
}  // namespace fluxmap::test
