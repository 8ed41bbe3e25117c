#include <fmt/format.h>

#include <cmath>

#include "core/constants.h"
#include "tests/support/cases.h"

namespace fluxmap::test {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

/// On the axis of a coil of rectangular section. Lengths in mm.
double axial_field(double ampere_turns, std::array<double, 4> section, double z) {
  const auto term = [&](double height) {
    return height * std::log((section[2] + std::hypot(section[2], height)) /
                             (section[0] + std::hypot(section[0], height)));
  };
  return 1e3 * mu0 * ampere_turns / (2 * (section[2] - section[0]) * (section[3] - section[1])) *
         (term(section[3] - z) - term(section[1] - z));
}

TEST(SmallValues, BAtANullHasAnAnswerOnAModestMesh) {
  const Outputs plane = solve_field("axisymmetric", R"~(
regions = [{ name = "a", ampere_turns = 1000, rectangle = [40, 20, 50, 30] }, { name = "b", ampere_turns = -1000, rectangle = [40, -30, 50, -20] }]
outputs = { B = "By(0, 0)" })~");
  const Outputs solid = solve_field("3d", R"~(accuracy = 1e-2
symmetry_planes = [{ x = 0, flux = "parallel" }, { y = 0, flux = "parallel" }]
regions = [{ name = "a", circle = [0, 0, 40], winding = 10, z = [20, 30], ampere_turns = 1000 }, { name = "b", circle = [0, 0, 40], winding = 10, z = [-30, -20], ampere_turns = -1000 }]
outputs = { B = "Bz(0, 0, 0)" })~");
  for (const Outputs& found : {plane, solid}) {
    EXPECT_LE(std::abs(found["B"]), found.error("B"));
    EXPECT_LT(found.error("B"), 1e-3 * axial_field(1000, {40, 20, 50, 30}, 0));
    EXPECT_LT(found.evaluation().statistics.at("unknowns"), 50'000);
    EXPECT_THAT(found.warnings(), ElementsAre(HasSubstr("cannot be told from zero")));
  }
}

TEST(SmallValues, TheCutThroughOpenSpaceMovesOutWhereFieldsCancel) {
  const Outputs found = solve_field("axisymmetric", R"~(
regions = [{ name = "main", ampere_turns = 1000, rectangle = [10, -10, 20, 10] }, { name = "buck", ampere_turns = -257.3233, rectangle = [30, -5, 34, 5] }]
outputs = { B = "By(0, 100)" })~");
  const double exact =
      axial_field(1000, {10, -10, 20, 10}, 100) + axial_field(-257.3233, {30, -5, 34, 5}, 100);
  EXPECT_NEAR(found["B"], exact, found.error("B"));
  EXPECT_LT(found.error("B"), 1e-2 * std::abs(exact));
}

TEST(SmallValues, ASmallForceMeetsTheAccuracyOrSaysThatItDoesNot) {
  // By the multipole series of a permeable sphere in a dipole's field.
  for (const auto& [distance, exact] : {std::pair{60, -2.9066e-6}, {100, -8.098e-8}}) {
    const Outputs found = solve_field("axisymmetric", fmt::format(R"~(
regions = [{{ name = "a", material = "magnet", magnetization = [0, 1], circle = [0, 0, 5] }}, {{ name = "b", material = "iron", circle = [0, {}, 3] }}]
outputs = {{ f = "force_y(b)" }})~",
                                                                  distance));
    EXPECT_NEAR(found["f"], exact, found.error("f"));
    EXPECT_THAT(found.warnings(),
                ElementsAre(AllOf(HasSubstr("outputs.f"), HasSubstr("`accuracy`"))));
  }
}

TEST(SmallValues, TheEstimateIncludesTheFittingOfArcs) {
  Folder folder;
  folder.write("e.geo",
               "SetFactory(\"OpenCASCADE\");\nDisk(1) = {0, 0, 0, 20, 19.9};\n"
               "Rotate{{0, 0, 1}, {0, 0, 0}, 0.5}{Surface{1};}\nPhysical Surface(\"fe\") = {1};\n");
  // By the demagnetising factors of an elliptic cylinder, in 0.1 T.
  const auto susceptibility = [](double across) { return 999 / (1 + 999 * across / 39.9); };
  const double exact = -pi * 20e-3 * 19.9e-3 * 0.01 / mu0 * std::sin(0.5) * std::cos(0.5) *
                       (susceptibility(19.9) - susceptibility(20));
  for (const double accuracy : {1e-2, 1e-5}) {
    const Outputs found(case_with(fmt::format(R"~(kind = "fem"
symmetry = "planar"
accuracy = {}
geometry = "{}"
boundary = {{ circle = [0, 0, 20000], flux = {{ potential = [0, 0, 1e-4] }} }}
regions = [{{ name = "fe", material = "iron" }}]
outputs = {{ t = "torque(fe)" }})~",
                                              accuracy, folder / "e.geo"))
                            .evaluate("", {.errors = true}));
    EXPECT_NEAR(found["t"], exact, found.error("t"));
    EXPECT_THAT(found["t"], close_to(exact, std::max(accuracy, 1e-4)));
  }
}

const std::string linked_coil = R"~(depth = 20
outputs = { psi = "flux_linkage(go, back)" }
regions = [
  { name = "magnet", material = "magnet", magnetization = [0, 1], rectangle = [-5, -8, 5, -2] },
  { name = "go", turns = 100, ampere_turns = "100*I", rectangle = [-12, 0, -8, 4] },
  { name = "back", turns = 100, ampere_turns = "-I*100", rectangle = [8, 0, 12, 4] }]
[parameters]
I = 0
J = 0)~";

/// A circle that touches the ring leaves straight cells in the cusps. B at the centre is zero.
TEST(SmallValues, TheEstimateIncludesEdgesThatMissTheirArcs) {
  const Outputs found = solve_field("planar", R"~(accuracy = 1e-2
regions = [{ name = "ring", material = "iron", circle = [0, 0, 21] }, { name = "hole", circle = [0, 0, 19] },
           { name = "wire", ampere_turns = 100, circle = [0, 0, 3] }, { name = "bar", material = "copper", circle = [0, 11, 8] }]
outputs = { B = "Bx(0, 0)" })~");
  EXPECT_LT(std::abs(found["B"]), found.error("B"));
}

TEST(FluxLinkage, AReturnSideIsKnownAtZeroCurrentOrTheDoubtIsSaid) {
  const double exact = 3.04457e-3;  // the magnet's field in closed form, between the two sides
  const Outputs found = solve_field("planar", linked_coil);
  EXPECT_THAT(found["psi"], close_to(exact, 1e-3));
  EXPECT_THAT(found.warnings(), IsEmpty());
  const std::string marked = replaced(
      replaced(linked_coil, R"("back", turns = )", R"("back", turns = -)"), "go, back", "back, go");
  EXPECT_THAT(solve_field("planar", marked, {{"I", "1e-9"}})["psi"], close_to(exact, 1e-3));
  EXPECT_THAT(solve_field("planar", replaced(linked_coil, "-I*100", "J")).warnings(),
              testing::Contains(HasSubstr("negative `turns`")));
}

TEST(FluxLinkage, OfOneSideIsFlaggedWhereThePotentialFloats) {
  const Outputs found =
      solve_field("planar", R"~(boundary = { circle = [0, 0, 20], flux = "normal" }
regions = [{ name = "go", ampere_turns = 10, circle = [6, 0, 2] }, { name = "back", ampere_turns = -10, circle = [-6, 0, 2] }]
outputs = { one = "flux_linkage(go)", both = "flux_linkage(go, back)" })~");
  // Each wire has an image of its own sign at 400/6 mm.
  EXPECT_THAT(found["both"],
              close_to(10 * mu0 / pi * (std::log(6.0) + 0.25 + std::log(436.0 / 364)), 1e-3));
  EXPECT_THAT(found.warnings(),
              ElementsAre(AllOf(HasSubstr("outputs.one"), HasSubstr("level of the potential"))));
}

TEST(SymmetryPlanes, ABodyThatTouchesOneFeelsItsImage) {
  const double exact = 28.16;  // two such disc magnets in contact, by elliptic integrals
  for (const auto& [flux, sign] : {std::pair{"normal", -1}, {"parallel", 1}}) {
    const Outputs disc =
        solve_field("axisymmetric", fmt::format(R"~(symmetry_planes = [{{ y = 0, flux = "{}" }}]
regions = [{{ name = "m", material = "magnet", magnetization = [0, 1], rectangle = [0, 0, 6.35, 3.175] }}]
outputs = {{ f = "force_y(m)" }})~",
                                                flux));
    EXPECT_THAT(disc["f"], close_to(sign * exact, 1.5e-3));
    EXPECT_THAT(disc.warnings(), ElementsAre(HasSubstr("touches the symmetry plane")));
    const Outputs solid = solve_field("3d", fmt::format(R"~(accuracy = 3e-2
symmetry_planes = [{{ x = 0, flux = "parallel" }}, {{ y = 0, flux = "parallel" }}, {{ z = 0, flux = "{}" }}]
regions = [{{ name = "m", material = "magnet", magnetization = [0, 0, 1], circle = [0, 0, 6.35], z = [0, 3.175] }}]
outputs = {{ f = "force_z(m)" }})~",
                                                        flux));
    EXPECT_THAT(solid["f"], close_to(sign * exact, 3e-2));
  }
}

TEST(Gradients, CoilsWhoseEdgesLineUpByChanceHaveOne) {
  const std::array radii{10.0, 6.0, 13.0, 5.5, 11.0, 10.0, 5.5, 5.5, 5.5, 5.5};
  std::string regions;
  std::string variables;
  for (std::size_t turn = 0; turn < radii.size(); ++turn) {
    regions += fmt::format(
        "{{ name = 't{0}', ampere_turns = 3, rectangle = ['r{0}', '1.5*{0}', 'r{0} + 1', '1.5*{0} "
        "+ 1.5'] }},",
        turn);
    variables += fmt::format("r{} = {{ min = 5.5, max = 50, start = {} }}\n", turn, radii.at(turn));
  }
  const Outputs found(
      case_with(fmt::format("kind = 'fem'\nsymmetry = 'axisymmetric'\nregions = [{}]\n"
                            "outputs = {{ B = 'By(0, 0)' }}\n[variables]\n{}",
                            regions, variables))
          .evaluate("", {.gradient = true}));
  for (std::size_t turn = 0; turn < radii.size(); ++turn) {
    const auto field = [&](double radius) {
      const double low = 1.5 * static_cast<double>(turn);
      return axial_field(3, {radius, low, radius + 1, low + 1.5}, 0);
    };
    EXPECT_NEAR(found.whole("B").gradient.at(0).at(turn),
                (field(radii.at(turn) + 1e-4) - field(radii.at(turn) - 1e-4)) / 2e-4, 2e-7)
        << turn;
  }
}

}  // namespace
}  // namespace fluxmap::test
