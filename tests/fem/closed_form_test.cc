#include <array>

#include "core/constants.h"
#include "core/materials/bh_table.h"
#include "tests/support/cases.h"

namespace fluxmap::test {
namespace {

constexpr double within = 2e-3;

/// A winding's section in metres.
struct Winding {
  double inner, outer, bottom, top;
};

/// The mean over two windings of Maxwell's mutual inductance of two loops, by the midpoint rule.
/// A filament's own term is that of a square wire, whose mean distance from itself is 0.44705
/// sides.
double mutual_inductance(const Winding& first, const Winding& second, double side) {
  const auto filaments = [&](const Winding& winding) {
    std::vector<std::array<double, 2>> places;
    for (int i = 0; i < std::lround((winding.outer - winding.inner) / side); ++i) {
      for (int j = 0; j < std::lround((winding.top - winding.bottom) / side); ++j) {
        places.push_back({winding.inner + (i + 0.5) * side, winding.bottom + (j + 0.5) * side});
      }
    }
    return places;
  };
  const auto ones = filaments(first);
  const auto others = filaments(second);
  double sum = 0;
  for (const auto& [a, z] : ones) {
    for (const auto& [b, w] : others) {
      const double apart = a == b && z == w ? 0.44705 * side : z - w;
      const double k = std::sqrt(4 * a * b / ((a + b) * (a + b) + apart * apart));
      sum += mu0 * std::sqrt(a * b) *
             ((2 / k - k) * std::comp_ellint_1(k) - 2 / k * std::comp_ellint_2(k));
    }
  }
  return sum / static_cast<double>(ones.size() * others.size());
}

TEST(ClosedForm, ThickSolenoidHasItsFieldAndInductance) {
  const Outputs field = solve_field("axisymmetric", R"~(
regions = [{ name = "coil", ampere_turns = 1000, turns = 100, rectangle = [10, -10, 20, 10] }]
outputs = { centre = "By(0, 0)", above = "B(0, 30)", radial = "Bx(0, 7)", energy = "energy()", linkage = "flux_linkage(coil)" })~");
  const auto on_axis = [](double z) {
    const auto end = [](double h) {
      return h * std::log((0.02 + std::hypot(0.02, h)) / (0.01 + std::hypot(0.01, h)));
    };
    return mu0 * 1000 / 2e-4 / 2 * (end(z + 0.01) - end(z - 0.01));
  };
  EXPECT_THAT(field["centre"], close_to(on_axis(0), within));
  EXPECT_THAT(field["above"], close_to(on_axis(0.03), within));
  EXPECT_EQ(field["radial"], 0);
  const Winding coil{0.01, 0.02, -0.01, 0.01};
  const double inductance = 100 * 100 * mutual_inductance(coil, coil, 0.5e-3);
  EXPECT_THAT(2 * field["energy"] / (10 * 10), close_to(inductance, within));
  EXPECT_THAT(field["linkage"] / 10, close_to(inductance, within));
}

TEST(ClosedForm, TwoCoilsAttractAsTheirMutualInductanceChanges) {
  const Outputs field = solve_field("axisymmetric", R"~(
regions = [{ name = "low", ampere_turns = 500, rectangle = [10, 0, 14, 4] },
           { name = "high", ampere_turns = 300, rectangle = [16, 12, 19, 18] }]
outputs = { on_high = "force_y(high)", on_low = "force_y(low)" })~");
  const auto mutual = [](double lift) {
    return mutual_inductance({0.01, 0.014, 0, 0.004}, {0.016, 0.019, 0.012 + lift, 0.018 + lift},
                             0.25e-3);
  };
  const double force = 500 * 300 * (mutual(1e-6) - mutual(-1e-6)) / 2e-6;
  EXPECT_THAT(field["on_high"], close_to(force, within));
  EXPECT_THAT(field["on_low"], close_to(-force, within));
}

TEST(ClosedForm, MagnetisedSphereHasAThirdOfItsMagnetisationAgainstIt) {
  const Outputs field = solve_field("axisymmetric", R"~(
regions = [{ name = "ball", material = "magnet", magnetization = [0, 2], circle = [0, 0, 10] }]
[models.fine.outputs]
H = "(By(3, 4) - 1.2)/mu0"
H_on_axis = "(By(0, 0) - 1.2)/mu0"
mean = "mean_B(ball)"
peak = "max_B(ball)"
far = "By(0, 50)"
volume = "volume()")~");
  EXPECT_THAT(field["H"], close_to(-1.2 / mu0 / 3, within));
  EXPECT_THAT(field["H_on_axis"], close_to(-1.2 / mu0 / 3, within));
  EXPECT_THAT(field["mean"], close_to(0.8, within));
  EXPECT_THAT(field["peak"], close_to(0.8, within));
  EXPECT_THAT(field["far"], close_to(0.8 / 125, within));
  EXPECT_THAT(field["volume"], close_to(4e-6 * pi / 3, 1e-8));
}

TEST(ClosedForm, CurrentIsPulledTowardsItsImageInAnIronPlane) {
  const std::string wire = "{ name = 'wire', ampere_turns = 100, circle = [0, 5, 1] }";
  const double pull = mu0 * 100 * 100 / (2 * pi * 0.01);
  const Outputs mirrored =
      solve_field("planar", "symmetry_planes = [{ y = 0, flux = 'normal' }]\nregions = [" + wire +
                                "]\noutputs = { F = 'force_y(wire)' }");
  EXPECT_THAT(mirrored["F"], close_to(-pull, within));
  const Outputs slab = solve_field(
      "planar", "depth = 500\nregions = [" + wire +
                    ", { name = 'plane', material = 'iron', rectangle = [-5e4, -5e4, 5e4, 0] }]\n"
                    "outputs = { F = 'force_y(wire)', back = 'force_y(plane)' }");
  EXPECT_THAT(slab["F"], close_to(-0.5 * pull * 999 / 1001, within));
  EXPECT_THAT(slab["back"], close_to(0.5 * pull * 999 / 1001, within));
}

TEST(ClosedForm, RoundMagnetsPullAndTwistAsLineDipoles) {
  const Outputs field = solve_field("planar", R"~(
regions = [{ name = "left", material = "magnet", magnetization = [1, 0], circle = [0, 0, 4] },
           { name = "right", material = "magnet", magnetization = [1, 1], circle = [12, 0, 3] }]
outputs = { x = "force_x(right)", y = "force_y(right)", twist = "torque(right, 12, 0)", both = "torque(right) + torque(left)" })~");
  const double from_left = 1.2 / 2 * 16 / 144;                   // T, along x
  const double moment = 1.2 / mu0 * pi * 9e-6 * std::sqrt(0.5);  // each component
  EXPECT_THAT(field["x"], close_to(-2 * from_left * moment / 0.012, within));
  EXPECT_THAT(field["y"], close_to(2 * from_left * moment / 0.012, within));
  EXPECT_THAT(field["twist"], close_to(-from_left * moment, within));
  EXPECT_NEAR(field["both"], 0, within * from_left * moment);
}

TEST(ClosedForm, TwoWireLineHasItsInductance) {
  const Outputs field = solve_field("planar", R"~(
regions = [{ name = "go", ampere_turns = 1, circle = [-5, 0, 1] }, { name = "back", ampere_turns = -1, circle = [5, 0, 1] }]
outputs = { L = "flux_linkage(go, back)", W = "energy()", inside = "coenergy(go, back)" })~");
  const double inductance = mu0 / pi * (std::log(10) + 0.25);
  EXPECT_THAT(field["L"], close_to(inductance, within));
  EXPECT_THAT(2 * field["W"], close_to(inductance, within));
  // A wire's own field, and the mean square of the other's over its section.
  EXPECT_THAT(field["inside"],
              close_to(mu0 / (8 * pi) - mu0 / (4 * pi) * std::log(1 - 0.01), within));
}

TEST(ClosedForm, SteelRingFollowsItsTableFromTheFootToDeepSaturation) {
  // Round a central wire H = I / (2 pi r) whatever the material, so B can be read off the table.
  for (const auto& [field, flux_density] :
       {std::pair{200.0, 0.1978}, {1000, 1.2773}, {20000, 1.9452}, {2e6, 2.7881 + mu0 * 1.5e6}}) {
    const Outputs ring = solve_field("planar", R"~(
regions = [{ name = "ring", material = "steel", circle = [0, 0, 14] }, { name = "hole", circle = [0, 0, 8] },
           { name = "wire", ampere_turns = "2*pi*0.01*H", circle = [0, 0, 3] }]
outputs = { B = "B(6, 8)" }
parameters = { H = 0 })~",
                                     {{"H", std::to_string(field)}});
    EXPECT_THAT(ring["B"], close_to(flux_density, within)) << field;
  }
}

TEST(ClosedForm, PeakInAnIronRingLiesAtItsBore) {
  const Outputs ring = solve_field("planar", R"~(
boundary = { circle = [0, 0, 20], flux = "parallel" }
regions = [{ name = "ring", material = "iron", circle = [0, 0, 14] }, { name = "wire", ampere_turns = 50, circle = [0, 0, 8] }]
outputs = { peak = "max_B(ring)", W = "energy()" })~");
  EXPECT_THAT(ring["peak"], close_to(1000 * mu0 * 50 / (2 * pi * 0.008), within));
  EXPECT_THAT(ring["W"], close_to(mu0 * 2500 / (4 * pi) *
                                      (0.25 + 1000 * std::log(14.0 / 8) + std::log(20.0 / 14)),
                                  within));
}

TEST(ClosedForm, ActionEqualsReactionWithSaturatedIron) {
  const Outputs field = solve_field("axisymmetric", R"~(
regions = [{ name = "coil", current_density = 1e8, rectangle = [6, -15, 14, 15] },
           { name = "stop", material = "steel", rectangle = [0, -20, 5, -2] },
           { name = "plunger", material = "steel", polygon = [[0, 0], [3, 0], [5, 2], [5, 25], [0, 25]] }]
outputs = { plunger = "force_y(plunger)", stop = "force_y(stop)", coil = "force_y(coil)", rest = "force_y(stop, coil)", B = "mean_B(stop)" })~");
  EXPECT_GT(field["B"], 2);
  EXPECT_LT(field["plunger"], -10);
  EXPECT_THAT(field["stop"] + field["coil"], close_to(-field["plunger"], within));
  EXPECT_THAT(field["rest"], close_to(-field["plunger"], within));
}

}  // namespace
}  // namespace fluxmap::test
