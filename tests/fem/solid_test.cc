#include <fmt/format.h>

#include "core/constants.h"
#include "core/geometry/vector3.h"
#include "tests/support/cases.h"
#include "tests/support/property.h"

namespace fluxmap::test {
namespace {

/// B of a cuboid with mu_r = 1, centred at the origin, from the charges on its faces.
Point3 cuboid_field(const Point3& half, const Point3& remanence, const Point3& point) {
  Point3 field;
  for (int axis = 0; axis < 3; ++axis) {
    const int next = (axis + 1) % 3;
    const int last = (axis + 2) % 3;
    for (int corner = 0; corner < 8; ++corner) {
      const Point3 sign{corner % 2 * 2 - 1.0, corner / 2 % 2 * 2 - 1.0, corner < 4 ? -1.0 : 1.0};
      const Point3 away = point - Point3{sign.x * half.x, sign.y * half.y, sign.z * half.z};
      const double weight = sign.x * sign.y * sign.z * remanence[axis] / (4 * pi);
      field[axis] += weight * std::atan(away[next] * away[last] / (away[axis] * norm(away)));
      field[next] -= weight * std::log(away[last] + norm(away));
      field[last] -= weight * std::log(away[next] + norm(away));
    }
  }
  const bool is_inside =
      std::abs(point.x) < half.x && std::abs(point.y) < half.y && std::abs(point.z) < half.z;
  return is_inside ? field + remanence : field;
}

TEST(SolidField, OfACuboidMagnetMeetsTheClosedForm) {
  const Outputs found = solve_field("3d", R"~(accuracy = 4e-3
regions = [{ name = "block", material = "magnet", magnetization = [0, 3, 4], box = [-10, -5, -2, 10, 5, 2] }]
outputs = { x = "Bx(12, 3, 4)", y = "By(12, 3, 4)", z = "Bz(12, 3, 4)", inside = "B(3, 1, 0.5)" })~");
  const Point3 half{10, 5, 2};
  const Point3 remanence{0, 0.72, 0.96};
  const Point3 outside = cuboid_field(half, remanence, {12, 3, 4});
  const double inside = norm(cuboid_field(half, remanence, {3, 1, 0.5}));
  for (const auto& [name, exact] :
       {std::pair{"x", outside.x}, {"y", outside.y}, {"z", outside.z}, {"inside", inside}})
    EXPECT_NEAR(found[name], exact, 4e-3 * std::abs(exact)) << name;
}

/// Bz on the axis of one turn of 1 A, a rectangle of half sides `a` and `b` in mm, `z` mm away.
double rectangle_field(double a, double b, double z) {
  return 1e3 * mu0 / pi * a * b / std::hypot(a, b, z) * (1 / (a * a + z * z) + 1 / (b * b + z * z));
}

/// Biot and Savart's law at the centre's height `z`, for a turn with corners of that radius.
double racetrack_field(double a, double b, double radius, double z) {
  const auto straight = [&](double offset, double half) {
    return 4 * offset * half / ((offset * offset + z * z) * std::hypot(offset, half, z));
  };
  double sum = straight(a, b - radius) + straight(b, a - radius);
  constexpr int steps = 100;
  for (int step = 0; step < steps; ++step) {
    const double angle = pi / 2 * (step + 0.5) / steps;
    const double x = a - radius + radius * std::cos(angle);
    const double y = b - radius + radius * std::sin(angle);
    sum += 2 * pi * radius / steps * (x * std::cos(angle) + y * std::sin(angle)) /
           std::pow(std::hypot(x, y, z), 3);
  }
  return 1e3 * mu0 / (4 * pi) * sum;
}

TEST(SolidField, OfRectangularAndRacetrackCoilsMeetsBiotAndSavart) {
  for (const bool is_rounded : {false, true}) {
    const Outputs found = solve_field("3d", fmt::format(R"~(accuracy = 3e-3
symmetry_planes = [{{ x = 0, flux = "parallel" }}, {{ y = 0, flux = "parallel" }}, {{ z = 0, flux = "normal" }}]
regions = [{{ name = "coil", rectangle = [-10, -6, 10, 6], z = [-4, 4], winding = 3, ampere_turns = 500 {} }}]
outputs = {{ B = "Bz(0, 0, 7)", volume = "1e9*volume()" }})~",
                                                        is_rounded ? ", corner_radius = 4" : ""));
    constexpr int steps = 40;
    double exact = 0;
    for (int turn = 0; turn < steps * steps; ++turn) {
      const auto [layer, row] = std::div(turn, steps);
      const double depth = 3 * (layer + 0.5) / steps;
      const double z = 3 + 8 * (row + 0.5) / steps;
      exact += 500.0 / (steps * steps) *
               (is_rounded ? racetrack_field(10 + depth, 6 + depth, 4 + depth, z)
                           : rectangle_field(10 + depth, 6 + depth, z));
    }
    EXPECT_NEAR(found["B"], exact, 3e-3 * exact) << is_rounded;
    EXPECT_NEAR(found["volume"], 8 * (26 * 18 - 240 - (is_rounded ? (4 - pi) * 33 : 0)), 1e-6);
  }
}

/// A pot magnet with a coil, under a saturating lid. `axis` is its own, and `x` and `y` the others.
Outputs solve_pot(char axis, char x, char y) {
  std::array<int, 3> direction{};
  direction.at(axis - 'x') = 1;
  return solve_field("3d", fmt::format(R"~(accuracy = 5e-3
symmetry_planes = [{{ {1} = 0, flux = "parallel" }}, {{ {2} = 0, flux = "parallel" }}]
regions = [{{ name = "pot", material = "steel", circle = [0, 0, 14], {0} = [-3, 10] }},
           {{ name = "hollow", circle = [0, 0, 12], {0} = [0, 10] }},
           {{ name = "pill", material = "magnet", magnetization = [{3}], circle = [0, 0, 6], {0} = [0, 10] }},
           {{ name = "coil", circle = [0, 0, 7], {0} = [3, 9], winding = 4, ampere_turns = 400, turns = 100 }},
           {{ name = "lid", material = "steel", circle = [0, 0, 14], {0} = [11, 12.5] }}]
[models.fine.outputs]
pull = "force_{0}(lid)"
push = "force_{0}(coil)"
B = "mean_B(lid)"
linkage = "flux_linkage(coil)"
energy = "energy()"
mass = "mass()")~",
                                       axis, x, y, fmt::join(direction, ", ")));
}

class PotAxis : public testing::TestWithParam<std::string> {};

TEST_P(PotAxis, AgreesWithTheAxisymmetricSolver) {
  const Outputs revolved = solve_field("axisymmetric", R"~(accuracy = 1e-4
regions = [{ name = "pot", material = "steel", rectangle = [0, -3, 14, 10] },
           { name = "hollow", rectangle = [0, 0, 12, 10] },
           { name = "pill", material = "magnet", magnetization = [0, 1], rectangle = [0, 0, 6, 10] },
           { name = "coil", rectangle = [7, 3, 11, 9], ampere_turns = 400, turns = 100 },
           { name = "lid", material = "steel", rectangle = [0, 11, 14, 12.5] }]
[models.fine.outputs]
pull = "force_y(lid)"
push = "force_y(coil)"
B = "mean_B(lid)"
linkage = "flux_linkage(coil)"
energy = "energy()"
mass = "mass()")~");
  const Outputs solid = solve_pot(GetParam()[0], GetParam()[1], GetParam()[2]);
  for (const Output& output : revolved.evaluation().outputs) {
    const double exact = output.values[0];
    EXPECT_NEAR(solid[output.name], exact, 5e-3 * std::abs(exact)) << output.name;
  }
  EXPECT_NEAR(solid["mass"], revolved["mass"], 1e-9 * revolved["mass"]);
}

INSTANTIATE_TEST_SUITE_P(SolidField, PotAxis, testing::Values("zxy", "yxz", "xyz"));

TEST(SolidField, OfRandomSolenoidsIsAsAccurateAsItSays) {
  check_property(3, [] {
    const std::string rest =
        fmt::format(R"~([parameters]
r = {}
side = {}
gap = {}
h = {}
t = {}
current = {}
out = "r + 6")~",
                    any_between(2, 7), any_between(0.1, 0.6), std::pow(10, any_between(-1.3, 0.4)),
                    any_between(10, 25), any_between(1, 4), std::pow(10, any_between(2, 3.6)));
    RC_LOG() << rest;
    const Outputs revolved = solve_field("axisymmetric", R"~(accuracy = 1e-4
regions = [{ name = "shell", material = "steel", rectangle = [0, "-t", "out + t", "h + t"] },
           { name = "room", rectangle = ["r", 0, "out", "h"] },
           { name = "way", rectangle = [0, 4, "r + side", "h + t"] },
           { name = "plunger", material = "steel", rectangle = [0, "4 + gap", "r", "h + 6"] },
           { name = "coil", rectangle = ["r + 1", 1, "r + 5", "h - 1"], ampere_turns = "current" }]
outputs = { F = "force_y(plunger)", B = "mean_B(plunger)", linkage = "flux_linkage(coil)", W = "coenergy()" }
)~" + rest);
    const Outputs solid = solve_field("3d", R"~(accuracy = 1e-2
symmetry_planes = [{ x = 0, flux = "parallel" }, { y = 0, flux = "parallel" }]
regions = [{ name = "shell", material = "steel", circle = [0, 0, "out + t"], z = ["-t", "h + t"] },
           { name = "room", circle = [0, 0, "out"], z = [0, "h"] },
           { name = "stop", material = "steel", circle = [0, 0, "r"], z = [0, 4] },
           { name = "way", circle = [0, 0, "r + side"], z = ["h", "h + t"] },
           { name = "plunger", material = "steel", circle = [0, 0, "r"], z = ["4 + gap", "h + 6"] },
           { name = "coil", circle = [0, 0, "r + 1"], z = [1, "h - 1"], winding = 4, ampere_turns = "current" }]
outputs = { F = "force_z(plunger)", B = "mean_B(plunger)", linkage = "flux_linkage(coil)", W = "coenergy()" }
)~" + rest);
    for (const Output& exact : revolved.evaluation().outputs)
      RC_ASSERT(std::abs(solid[exact.name] - exact.values[0]) < 2 * solid.error(exact.name));
  });
}

/// The lid decides where the mesh is refined, and the coil's estimate is the poorest that is known.
TEST(SolidField, OnACoilInASaturatedPotMeetsGetDP) {
  const Outputs found = solve_field("3d", R"~(accuracy = 1e-2
symmetry_planes = [{ x = 0, flux = "parallel" }, { y = 0, flux = "parallel" }]
regions = [{ name = "pot", material = "steel", circle = [0, 0, 20], z = [0, 30] },
           { name = "slot", circle = [0, 0, 17], z = [4, 30] },
           { name = "core", material = "steel", circle = [0, 0, 7], z = [4, 30] },
           { name = "lid", material = "steel", circle = [0, 0, 20], z = [30.2, 31.2] },
           { name = "coil", ampere_turns = 2000, circle = [0, 0, 8], winding = 8, z = [5, 28] }]
outputs = { lid = "force_z(lid)", coil = "force_z(coil)" })~");
  EXPECT_THAT(found["coil"], close_to(-9.1512, 1e-2));
  EXPECT_NEAR(found["coil"], -9.1512, 3 * found.error("coil"));
}

TEST(SolidField, InIdealIronWithinACoilSuffersNoCancellation) {
  const Outputs revolved = solve_field("axisymmetric", R"~(accuracy = 1e-4
regions = [{ name = "core", material = "ideal", rectangle = [0, -10, 4, 10] },
           { name = "coil", rectangle = [4, -6, 7, 6], ampere_turns = 1000 }]
outputs = { B = "By(0, 2)", mean = "mean_B(core)" })~");
  const Outputs solid = solve_field("3d", R"~(accuracy = 5e-3
symmetry_planes = [{ x = 0, flux = "parallel" }, { z = 0, flux = "normal" }]
regions = [{ name = "core", material = "ideal", circle = [0, 0, 4], z = [-10, 10] },
           { name = "coil", circle = [0, 0, 4], z = [-6, 6], winding = 3, ampere_turns = 1000 }]
outputs = { B = "Bz(0, 0, 2)", mean = "mean_B(core)" })~");
  for (const char* name : {"B", "mean"})
    EXPECT_NEAR(solid[name], revolved[name], 5e-3 * revolved[name]) << name;
}

TEST(SolidField, TurnsAMagnetInAUniformFieldByItsMomentTimesB) {
  // Between two walls of ideal iron, a coil that fills the height has a uniform field in its bore.
  const Outputs found = solve_field("3d", R"~(accuracy = 5e-3
boundary = { box = [-40, -40, -30, 40, 40, 30], flux = "normal" }
regions = [{ name = "coil", rectangle = [-30, -30, 30, 30], z = [-30, 30], winding = 5, ampere_turns = 9000 },
           { name = "needle", material = "magnet", magnetization = [1, 0, 0], box = [-2, -2, -2, 2, 2, 2] }]
outputs = { turn = "torque_y(needle, 1, 2, 3)" })~");
  const double exact = -1.2 * 64e-9 * 9000 / 0.06;
  EXPECT_NEAR(found["turn"], exact, 5e-3 * -exact);
}

TEST(SolidField, WarnsOfWhatNoMeshCanSettle) {
  const Outputs found = solve_field("3d", R"~(accuracy = 5e-2
regions = [{ name = "block", material = "magnet", magnetization = [0, 0, 1], box = [0, 0, -5, 5, 5, 0] },
           { name = "first", material = "iron", box = [0, 0, 0, 5, 5, 5] },
           { name = "second", material = "iron", box = [5, 5, 0, 9, 9, 5] }]
outputs = { peak = "max_B(first)" })~");
  EXPECT_THAT(found.evaluation().warnings,
              testing::ElementsAre(testing::HasSubstr("no limit at the sharp corner"),
                                   testing::HasSubstr("only at the point or edge (5, 5,")));
  EXPECT_GE(found.error("peak"), found["peak"]);
}

TEST(SolidField, RefusesAMeshThatCannotFitInMemory) {
  // The first is refused on sight, and the second by what its first mesh foretells.
  for (const auto& [accuracy, output] :
       {std::pair{"1e-8", "energy()"}, {"1e-6", "(1e3*energy())^100"}}) {
    const Evaluation refused = case_with(fmt::format(R"~(kind = "fem"
symmetry = "3d"
accuracy = {}
regions = [{{ name = "block", material = "magnet", magnetization = [0, 0, 1], box = [0, 0, 0, 5, 5, 5] }}]
outputs = {{ it = "{}" }})~",
                                                     accuracy, output))
                                   .evaluate("", {});
    EXPECT_THAT(refused.failure.value_or(""),
                testing::ContainsRegex("unknowns and .* GB of memory.*Raise `accuracy`.*mpirun"));
  }
}

TEST(SolidField, OpensTheStoredCaseOfFormatOne) {
  const Outputs found(study::Case::load(source("tests/data/format-1/solids/case.toml"), {}));
  EXPECT_NEAR(found["volume"], 4 * 4 * 20 + pi * 4 * 3 + 6 * (pi * (16 - 4) + 4 * 4 * 2) + 9, 1e-6);
  EXPECT_LT(found["pull"], 0);
}

TEST(SolidField, NamesTheKeyAndTheRemedyOfBadInput) {
  const std::string block = R"({ name = "a", material = "iron", box = [0, 0, 0, 5, 5, 5] })";
  const std::string coil = R"({ name = "c", circle = [0, 0, 4], z = [0, 5], winding = 2 })";
  const std::vector<std::array<std::string, 4>> faults{
      {R"({ name = "a", circle = [0, 0, 4] })", "energy()", "", "circle: .*Add z = "},
      {R"({ name = "a", circle = [0, 0, 4], z = [5, 1] })", "energy()", "", "from < to"},
      {R"({ name = "a", box = [0, 0, 0, 5, -5, 5] })", "energy()", "", "box: .*lowest first"},
      {R"({ name = "a", box = [0, 0, 0, 5, 5, 5], ampere_turns = 1 })", "energy()", "",
       "ampere_turns: .*`winding`"},
      {R"({ name = "a", box = [0, 0, 0, 5, 5, 5], winding = 1 })", "energy()", "",
       "winding: .*`rectangle` or a `circle`"},
      {R"({ name = "a", rectangle = [0, 0, 4, 9], x = [0, 1], corner_radius = 3 })", "energy()", "",
       "at most half"},
      {R"({ name = "a", material = "magnet", magnetization = [0, 1], box = [0, 0, 0, 1, 1, 1] })",
       "energy()", "", "magnetization: .*x, y, z"},
      {coil + ", " + block, "energy()", "", "cuts into the winding of 'c'"},
      {coil, "energy()", R"(symmetry_planes = [{ x = 0, flux = "normal" }])",
       "no current can cross"},
      {block, "B(1, 1)", "", "takes a point: B.x, y, z."},
      {block, "B(-1, 1, 1)", R"(symmetry_planes = [{ x = 0, flux = "normal" }])",
       "not in the solved space"},
      {block, "flux_linkage(a)", "", "'a' is no coil"}};
  for (const auto& [regions, output, more, message] : faults) {
    const std::string model =
        fmt::format("{}\nregions = [{}]\noutputs = {{ it = '{}' }}", more, regions, output);
    EXPECT_THAT([&] { solve_field("3d", model); },
                testing::ThrowsMessage<InputError>(
                    testing::ContainsRegex("test.toml:[0-9]+: models.fine.*" + message)));
  }
  EXPECT_THAT(
      [&] { solve_field("planar", "regions = [" + block + "]\noutputs = { e = 'energy()' }"); },
      testing::ThrowsMessage<InputError>(testing::HasSubstr("symmetry = \"3d\"")));
}

}  // namespace
}  // namespace fluxmap::test
