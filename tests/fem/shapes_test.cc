#include "core/constants.h"
#include "tests/support/cases.h"

namespace fluxmap::test {
namespace {

TEST(Shapes, HaveTheirAreasWhereverTheyAreTurnedMovedOrRepeated) {
  const Outputs field = solve_field("planar", R"~(depth = 1000
regions = [
  { name = "arc", material = "iron", sector = [2, 5, -30, 200], rotate = 17 },
  { name = "pie", material = "iron", sector = [0, 2, 0, 45], move = [0, 30] },
  { name = "ring", material = "iron", sector = [6, 7, 0, 360] },
  { name = "oval", material = "iron", ellipse = [0, 0, 4, 1], rotate = [90, 1, 1], move = [20, 0] },
  { name = "pole", material = "iron", rectangle = [40, -2, 46, 2], corner_radius = 2, repeat = { k = 5 }, rotate = "72*k" }]
outputs = { arc = "volume(arc)", pie = "volume(pie)", ring = "volume(ring)", oval = "volume(oval)", poles = "volume(pole)" })~");
  EXPECT_NEAR(1e6 * field["arc"], 21 * pi * 230 / 360, 1e-7);
  EXPECT_NEAR(1e6 * field["pie"], pi / 2, 1e-9);
  EXPECT_NEAR(1e6 * field["ring"], 13 * pi, 1e-9);
  EXPECT_NEAR(1e6 * field["oval"], 4 * pi, 1e-4 * 4 * pi);
  EXPECT_NEAR(1e6 * field["poles"], 5 * (8 + 4 * pi), 1e-9);
}

TEST(Shapes, AnEllipseOfIronInAnAppliedFieldHasItsDemagnetisingFactor) {
  const Outputs field = solve_field("planar", R"~(depth = 10
applied_field = [0.01, 0.02]
regions = [{ name = "oval", material = "iron", ellipse = [0, 0, 6, 2] }]
outputs = { Bx = "Bx(1, 0.5)", By = "By(1, 0.5)", Hx = "Hx(1, 0.5)", torque = "torque(oval)", flux = "flux(0, 1, 0, -1)" })~");
  const double along = 1000 * 0.01 / (1 + 999 * 0.25);
  const double across = 1000 * 0.02 / (1 + 999 * 0.75);
  EXPECT_NEAR(field["Bx"], along, 1e-3 * along);
  EXPECT_NEAR(field["By"], across, 1e-3 * across);
  EXPECT_NEAR(field["Hx"], along / (1000 * mu0), 1e-3 * along / (1000 * mu0));
  EXPECT_NEAR(field["flux"], along * 2e-5, 1e-3 * along * 2e-5);
  const double torque = 0.999 / mu0 * (along * 0.02 - across * 0.01) * pi * 12e-6 * 0.01;
  EXPECT_NEAR(field["torque"], torque, 2e-3 * torque);
  EXPECT_LT(field.error("torque"), 2e-3 * torque);
}

TEST(Shapes, AGroupTurnsItsMagnetAtEachListedAngleAndOperatingPoint) {
  const Outputs field = solve_field("planar", R"~(depth = 10
applied_field = ["B0", 0]
operating_points = { weak = { B0 = 0.1 }, strong = { B0 = 0.3 } }
sweep = { angle = { values = [30, 90] } }
groups = { rotor = { rotate = "angle" } }
regions = [{ name = "bar", group = "rotor", material = "magnet", magnetization = [1, 0], rectangle = [-3, -1, 3, 1] }]
outputs = { torque = "torque(rotor)" })~");
  const double moment = 1.2 / mu0 * 12e-6 * 0.01;
  const std::vector<double> exact{-0.05, -0.1, -0.15, -0.3};
  for (std::size_t point = 0; point < exact.size(); ++point)
    EXPECT_NEAR(field.whole("torque").values.at(point) / moment, exact[point],
                -1e-3 * exact[point]);
}

TEST(Shapes, AProbeGivesTheFieldOfAWireAtEachOfItsPoints) {
  const Outputs field = solve_field("axisymmetric", R"~(
regions = [{ name = "loop", ampere_turns = 100, circle = [10, 0, 0.1] }]
probes = { axis = { from = [0, 0], to = [0, 20], points = 5 } }
outputs = { B = "By(axis)", z = "y(axis)" })~");
  for (int point = 0; point < 5; ++point) {
    const double exact = mu0 * 100 * 1e-4 / (2 * std::pow(std::hypot(0.01, 0.005 * point), 3));
    EXPECT_NEAR(field.whole("B").values.at(point), exact, 1e-3 * exact);
    EXPECT_EQ(field.whole("z").values.at(point), 5 * point);
  }
}

TEST(Shapes, AndAllThatMovesThemHaveExactDerivatives) {
  expect_derivatives_agree(case_with(R"~(kind = 'fem'
symmetry = 'planar'
depth = 10
accuracy = 1e-2
applied_field = [0, "B0"]
groups = { rotor = { rotate = "angle", move = ["shift", 0] } }
regions = [
  { name = "pole", group = "rotor", material = "N42", sector = [3, "radius", -30, "span"], magnetization = { angle = "theta + 180*k + span" }, repeat = { k = 2 }, rotate = "180*k" },
  { name = "shoe", material = "steel", rectangle = [8, -4, 12, 4], corner_radius = "round" },
  { name = "oval", material = "iron", ellipse = [0, 10, "radius", 2] },
  { name = "go", rectangle = [-14, 1, -10, "radius"] }, { name = "back", rectangle = [-14, -5, -10, -1] }]
coils.main = { regions = ["go", "-back"], turns = "N", voltage = 2, wire = "wire", temperature = "span" }
probes.spot = { at = [[7, "shift"]] }
[models.fine.outputs]
torque = "torque(rotor)"
H = "max(H(spot))"
flux = "flux(7, -3, 7, radius)"
linkage = "flux_linkage(main)"
loss = "loss(main)"
fill = "fill(main)"
[variables]
angle = { min = 0, max = 90, start = 20 }
shift = { min = 0, max = 1, start = 0.4 }
radius = { min = 4, max = 6, start = 5.2 }
span = { min = 20, max = 60, start = 41 }
round = { min = 0.5, max = 2, start = 1.1 }
B0 = { min = 0, max = 1, start = 0.05 }
N = { min = 10, max = 200, start = 90 }
wire = { min = 0.1, max = 1, start = 0.3 }
[goal]
minimize = "torque")~"));
}

TEST(Shapes, ASphereOfIronAndATurnedMagnetMeetTheirClosedForms) {
  const Outputs ball = solve_field("3d", R"~(accuracy = 2e-2
applied_field = [0, 0, 0.01]
regions = [{ name = "ball", material = "iron", sphere = [1, 2, 3, 5] }]
outputs = { B = "Bz(1.5, 2, 3)", volume = "volume(ball)" })~");
  EXPECT_NEAR(ball["B"], 0.01 * 3000 / 1002, 6e-4);
  EXPECT_NEAR(1e9 * ball["volume"], 500 * pi / 3, 1e-6);
  // A ring drawn about z and turned onto x: on its axis, the field of two charged annuli.
  const Outputs ring = solve_field("3d", R"~(accuracy = 2e-2
regions = [{ name = "ring", material = "magnet", magnetization = [0, 0, 1], rectangle = [2, -2, 5, 2], revolve = "z", rotate = { about = [0, 1, 0], angle = 90 } }]
outputs = { B = "Bx(0, 0, 0)" })~");
  const double exact = 1.2 * (2 / std::hypot(2, 5) - 2 / std::hypot(2, 2));
  EXPECT_NEAR(ring["B"], exact, -2e-2 * exact);
}

}  // namespace
}  // namespace fluxmap::test
