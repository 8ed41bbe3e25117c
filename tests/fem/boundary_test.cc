#include <fmt/format.h>

#include "core/constants.h"
#include "tests/support/cases.h"

namespace fluxmap::test {
namespace {

using testing::ContainsRegex;

TEST(Walls, APrescribedPotentialPutsARodInAUniformField) {
  const Outputs found = solve_field("planar", R"~(
boundary = { circle = [0, 0, 10], flux = { potential = [3e-3, 0, 1e-4] } }
regions = [{ name = "rod", material = "iron", circle = [0, 0, 4] }]
outputs = { Bx = "Bx(1, 1)" })~");
  EXPECT_THAT(found["Bx"], close_to(0.1 * 2000 / (1001 + 999 * 0.16), 1e-3));
}

TEST(Walls, AboutAnAxisAPotentialThatRisesWithTheRadiusIsAUniformField) {
  const Outputs found = solve_field("axisymmetric", R"~(
boundary = { circle = [0, 0, 10], flux = { potential = [0, 1e-4, 0] } }
regions = [{ name = "ball", material = "iron", circle = [0, 0, 4] }]
outputs = { By = "By(1, 1)" })~");
  EXPECT_THAT(found["By"], close_to(0.2 * 3000 / (1002 + 2 * 999 * 0.064), 1e-3));
}

TEST(Walls, AMixedConditionLetsADipolesFieldThrough) {
  for (const auto& [symmetry, share] : {std::pair{"planar", 0.5}, {"axisymmetric", 2.0 / 3}}) {
    const Outputs found = solve_field(symmetry, R"~(
boundary = { circle = [0, 0, 5], flux = { mixed = ["1/(mu0*5e-3)", 0] } }
regions = [{ name = "pill", material = "magnet", magnetization = [0, 1], circle = [0, 0, 4] }]
outputs = { By = "By(1, 1)" })~");
    EXPECT_THAT(found["By"], close_to(1.2 * share, 1e-3)) << symmetry;
  }
}

TEST(Walls, AHoleIsIdealIronOrKeepsTheFluxOut) {
  // A rod of radius 4 in a uniform field that is held at radius 10.
  for (const auto& [flux, sign] : {std::pair{"normal", 1}, {"parallel", -1}}) {
    const Outputs found = solve_field("planar", fmt::format(R"~(
boundary = {{ circle = [0, 0, 10], flux = {{ potential = [0, 0, 1e-4] }} }}
holes = [{{ circle = [0, 0, 4], flux = "{}" }}]
regions = [{{ name = "air", circle = [0, 0, 10] }}]
outputs = {{ Bx = "Bx(6, 0)", volume = "volume()" }})~",
                                                            flux));
    EXPECT_THAT(found["Bx"], close_to(0.1 * (1 + sign * 16.0 / 36) / (1 + sign * 0.16), 1e-3));
    EXPECT_THAT(found["volume"], close_to(pi * 84e-6, 1e-9));
  }
}

TEST(Walls, OneWireBetweenPeriodicEdgesStandsForARow) {
  const auto field = [](const std::string& seam) {
    return solve_field("planar", fmt::format(R"~(
boundary = {{ polygon = [[-3, -40], [7, -40], [7, 40], [-3, 40]], flux = ["parallel", {{ {0} = "a" }}, "parallel", {{ {0} = "a" }}] }}
regions = [{{ name = "wire", ampere_turns = 100, circle = [0, 0, 1] }}]
outputs = {{ By = "By(2, 0)" }})~",
                                             seam))["By"];
  };
  EXPECT_THAT(field("periodic"), close_to(mu0 * 100 / 0.02 / std::tan(0.2 * pi), 1e-3));
  EXPECT_THAT(field("antiperiodic"), close_to(mu0 * 100 / 0.02 / std::sin(0.2 * pi), 1e-3));
}

/// A rotor with a magnet on each of its four poles, within four wires: whole, or one pole of it.
study::Case motor(bool is_whole) {
  std::string regions =
      R"({ name = "rotor", group = "moving", material = "steel", circle = [0, 0, 6] },)";
  for (int pole = 0; pole < (is_whole ? 4 : 1); ++pole) {
    regions += fmt::format(R"~(
{{ name = "magnet{0}", group = "moving", material = "magnet", magnetization = ["{1}*cos({0}*pi/2 + 0.7)", "{1}*sin({0}*pi/2 + 0.7)"], circle = ["6*cos({0}*pi/2 + angle)", "6*sin({0}*pi/2 + angle)", 2] }},
{{ name = "wire{0}", ampere_turns = "{1}*current", circle = ["10*cos({0}*pi/2 + 0.5)", "10*sin({0}*pi/2 + 0.5)", 1] }},)~",
                           pole, pole % 2 == 0 ? 1 : -1);
  }
  return case_with(fmt::format(
      R"~(kind = "fem"
symmetry = "planar"
regions = [{}]
boundary = {}
outputs = {{ torque = "torque(moving)", energy = "energy()" }}
[variables]
angle = {{ min = 0.4, max = 1.1, start = 0.8 }}
current = {{ min = 0, max = 900, start = 300 }}
outer = {{ min = 12, max = 20, start = 13 }}
[goal]
maximize = "torque")~",
      regions,
      is_whole
          ? R"({ circle = [0, 0, "outer"], flux = "normal" })"
          : R"({ polygon = [[0, 0], ["outer", 0, 90], [0, "outer"]], flux = [{ antiperiodic = "a" }, "normal", { antiperiodic = "a" }] })"));
}

TEST(Walls, OnePoleOfAMotorHasItsShareOfTheTorqueAndOfItsDerivatives) {
  const Outputs whole(motor(true), true);
  const Outputs pole(motor(false), true);
  for (const char* name : {"torque", "energy"})
    EXPECT_THAT(4 * pole[name], close_to(whole[name], 2e-3)) << name;
  for (int variable = 0; variable < 3; ++variable) {
    EXPECT_THAT(4 * pole.whole("torque").gradient[0][variable],
                close_to(whole.whole("torque").gradient[0][variable], 2e-2));
  }
}

TEST(Walls, DerivativesByTheirPlacesAndNumbersAgreeWithDifferences) {
  const study::Case study = case_with(R"~(kind = "fem"
symmetry = "planar"
accuracy = 1e-2
boundary = { polygon = [[0, 0], ["pitch", 0], ["pitch", 12], [0, 12]], flux = [{ potential = ["a", 0, 0] }, { periodic = "a" }, { mixed = ["1e8*c", "1e4*c"] }, { periodic = "a" }] }
holes = [{ circle = [3, 9, "bore"], flux = { potential = [0, "a/10", 0] } }]
regions = [{ name = "bar", material = "steel", rectangle = [0, 1, "pitch", "top"] },
           { name = "tooth", material = "steel", rectangle = [2, 1, 4, 5] },
           { name = "wire", ampere_turns = 200, circle = [7, 6, 1] }]
outputs = { drag = "force_x(bar, tooth)", B = "B(6, 9)", energy = "energy()" }
[variables]
pitch = { min = 9, max = 12, start = 10 }
top = { min = 2, max = 4, start = 3 }
bore = { min = 0.5, max = 2, start = 1 }
a = { min = 0, max = 1, start = 1e-3 }
c = { min = 0, max = 2, start = 1 }
[goal]
minimize = "drag")~");
  expect_derivatives_agree(study);
}

TEST(Walls, NameTheKeyAndTheRemedyOfBadInput) {
  const std::string square = "polygon = [[0, 0], [9, 0], [9, 9], [0, 8]]";
  for (const auto& [flux, message] :
       {std::pair{R"([{ periodic = "a" }, "normal", "normal", "normal"])", "exactly two edges"},
        {R"(["normal", { periodic = "a" }, "normal", { periodic = "a" }])", "edges differ"},
        {R"(["normal", "parallel"])", "one item for each"},
        {R"({ mixed = [-1, 0] })", "mixed.*negative"},
        {R"({ potential = [1] })", "a0, ax, ay"},
        {R"("paralel")", "parallel"}}) {
    const std::string model = fmt::format(R"~(boundary = {{ {}, flux = {} }}
regions = [{{ name = "pill", material = "magnet", magnetization = [0, 1], circle = [4, 4, 1] }}]
outputs = {{ energy = "energy()" }})~",
                                          square, flux);
    EXPECT_THAT(refusal([&] { solve_field("planar", model); }), ContainsRegex(message));
  }
}

}  // namespace
}  // namespace fluxmap::test
