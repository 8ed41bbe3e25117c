#include <fmt/format.h>

#include "core/constants.h"
#include "tests/support/cases.h"

namespace fluxmap::test {
namespace {

using testing::Contains;
using testing::HasSubstr;

TEST(Magnets, AHalbachRingHasItsUniformField) {
  const Outputs field = solve_field("planar", R"~(
regions = [{ name = "ring", material = "magnet", sector = [4, 10, 0, 360], magnetization = { angle = "2*theta" } }]
outputs = { B = "Bx(1, 2)" })~");
  EXPECT_NEAR(field["B"], 1.2 * std::log(2.5), 1e-3);
}

/// A round magnet works at B = 2 B0 - mu0 H.
Outputs round_magnet(const Folder& folder, const std::string& material, double applied) {
  return Outputs(study::Case(fmt::format(R"~(format = 1
length_unit = "mm"
materials.own = {{ {} }}
[models.fine]
kind = "fem"
symmetry = "planar"
applied_field = [{}, 0]
regions = [{{ name = "pill", material = "own", magnetization = [1, 0], circle = [0, 0, 5] }}]
outputs = {{ B = "Bx(1, 1)", H = "Hx(1, 1)", lost = "demagnetized(pill)" }})~",
                                         material, applied),
                             folder / "case.toml"));
}

TEST(Magnets, OnePastItsKneeSaysSo) {
  const Folder folder;
  const Outputs safe = round_magnet(folder, "remanence = 1.2, coercivity = 8e5", 0);
  EXPECT_NEAR(safe["H"], -0.6 / mu0, 6e-4 / mu0);
  EXPECT_EQ(safe["lost"], 0);
  EXPECT_THAT(safe.warnings(), testing::IsEmpty());
  const Outputs lost = round_magnet(folder, "remanence = 1.2, coercivity = 8e5", -0.5);
  EXPECT_NEAR(lost["lost"], 1, 1e-3);
  EXPECT_THAT(lost.warnings(), Contains(HasSubstr("past its knee")));
}

TEST(Magnets, OneWithACurveWorksWhereItsLoadLineCrossesIt) {
  Folder folder;
  folder.write("curve.csv", "H (A/m),B (T)\n0,1.2\n-4e5,0.68\n-6e5,0\n");
  const Outputs magnet = round_magnet(folder, "demagnetization = 'curve.csv'", -0.1);
  // On the steep branch, B = 3.4e-6 (H + 6e5).
  const double field = -(0.2 + 3.4e-6 * 6e5) / (3.4e-6 + mu0);
  EXPECT_NEAR(magnet["H"], field, -1e-3 * field);
  EXPECT_NEAR(magnet["B"], 3.4e-6 * (field + 6e5), 1e-3);
  EXPECT_NEAR(magnet["lost"], 1, 1e-3);
}

TEST(Contact, TheHalvesOfAMagnetisedSphereHoldByTheirClosedForm) {
  const Outputs field = solve_field("axisymmetric", R"~(
regions = [{ name = "top", material = "magnet", magnetization = [0, 1], sector = [0, 10, 0, 90] },
           { name = "bottom", material = "magnet", magnetization = [0, 1], sector = [0, 10, -90, 0] }]
outputs = { pull = "force_y(bottom)" })~");
  // Griffiths (1999), problem 5.42, for the equivalent current sheet.
  const double exact = pi * 1e-4 * 1.44 / (4 * mu0);
  EXPECT_NEAR(field["pull"], exact, 1e-3 * exact);
}

TEST(Contact, IsTheLimitOfAClosingGap) {
  const auto pull_at = [](double gap) {
    return solve_field("axisymmetric", fmt::format(R"~(accuracy = 1e-4
regions = [{{ name = "pot", material = "steel", rectangle = [0, 0, 12, 10] }},
           {{ name = "coil", ampere_turns = 40, rectangle = [5, 0, 10, 7] }},
           {{ name = "plate", material = "steel", rectangle = [0, -3, 14, 0], move = [0, {}] }}]
outputs = {{ pull = "force_y(plate)" }})~",
                                                   -gap))["pull"];
  };
  // Aitken's extrapolation, since the corners make the force fall with a power of the gap below 1.
  const double first = pull_at(1e-4);
  const double second = pull_at(2e-4);
  const double limit = first + std::pow(first - second, 2) / (2 * second - first - pull_at(4e-4));
  EXPECT_NEAR(pull_at(0), limit, 2e-3 * limit);
}

TEST(Contact, HoldsInThreeDimensionsToo) {
  const Outputs field = solve_field("3d", R"~(accuracy = 2e-2
symmetry_planes = [{ x = 0, flux = "parallel" }, { y = 0, flux = "parallel" }]
regions = [{ name = "top", material = "magnet", magnetization = [0, 0, 1], sector = [0, 10, 0, 90], revolve = "z" },
           { name = "bottom", material = "magnet", magnetization = [0, 0, 1], sector = [0, 10, -90, 0], revolve = "z" }]
outputs = { pull = "force_z(bottom)" })~");
  const double exact = pi * 1e-4 * 1.44 / (4 * mu0);
  EXPECT_NEAR(field["pull"], exact, 2e-2 * exact);
}

}  // namespace
}  // namespace fluxmap::test
