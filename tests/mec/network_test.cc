#include <fmt/format.h>

#include "core/constants.h"
#include "tests/support/cases.h"

namespace fluxmap::test {
namespace {

using testing::HasSubstr;

TEST(Network, MagnetDrivesGapAndLeakageInParallel) {
  const Outputs network(case_with(R"~(kind = "mec"
branches = [
  { name = "magnet", from = "a", to = "b", material = "magnet", axial_cylinder = { outer_radius = 5, length = 4 } },
  { name = "gap", from = "b", to = "a", radial_cylinder = { inner_radius = 5, outer_radius = 6, height = 3 } },
  { name = "edge", from = "b", to = "a", half_cylinder = { gap = 1, depth = 30 } },
  { name = "side", from = "a", to = "b", half_annulus = { gap = 1, thickness = 2, depth = 30 } },
  { name = "stray", from = "b", to = "a", permeance = 1e-8 }]
outputs = { gap = "flux(gap)", side = "flux(side)", drop = "mmf(gap)", F = "lorentz_force(gap, edge, 100, 8)", kg = "mass()" })~"));
  const double own = mu0 * pi * 25e-6 / 4e-3;
  const double gap = mu0 * 2 * pi * 3e-3 / std::log(1.2);
  const double edge = 0.26 * mu0 * 0.03;
  const double side = mu0 * 0.03 * std::log(5) / pi;
  const double drop = 1.2 * pi * 25e-6 / (own + gap + edge + side + 1e-8);
  EXPECT_THAT(network["drop"], close_to(drop, 1e-12));
  EXPECT_THAT(network["gap"], close_to(gap * drop, 1e-12));
  EXPECT_THAT(network["side"], close_to(-side * drop, 1e-12));
  EXPECT_THAT(network["F"], close_to(100 * (gap + edge) * drop / 8e-3, 1e-12));
  EXPECT_THAT(network["kg"], close_to(7500 * pi * 25e-6 * 4e-3, 1e-12));
}

study::Case gapped_core(const std::vector<study::Override>& overrides) {
  return case_with(R"~(kind = "mec"
branches = [
  { name = "coil", from = "a", to = "b", ampere_turns = "NI" },
  { name = "core", from = "b", to = "c", material = "steel", prism = { length = 100, width = "w", depth = 10 } },
  { name = "gap", from = "c", to = "a", prism = { length = "g", width = 10, depth = 10 } }]
outputs = { B = "B(core)", F = "gap_force(gap)" }
[variables]
NI = { min = -1e5, max = 1e5, start = 1000 }
w = { min = 1, max = 20, start = 10 }
g = { min = 0.1, max = 2, start = 0.5 })~",
                   overrides);
}

TEST(Network, SteelCoreMeetsItsTable) {
  for (const auto& [field, flux_density] :
       {std::pair{150.0, 0.0944}, {-2200, -1.5095}, {250000, 2.4616}}) {
    const double ampere_turns = 0.1 * field + 0.5e-3 * flux_density / mu0;
    const Outputs core(gapped_core({{"NI", fmt::format("{}", ampere_turns)}}));
    EXPECT_THAT(core["B"], close_to(flux_density, 1e-9));
    EXPECT_THAT(core["F"], close_to(flux_density * flux_density * 1e-4 / (2 * mu0), 1e-9));
  }
}

TEST(Network, GradientAgreesWithDifferences) {
  const study::Case study = gapped_core({});
  const Outputs centre(study, true);
  for (std::size_t index = 0; index < study.variables().size(); ++index) {
    const Variable& variable = study.variables()[index];
    const auto force = [&](double factor) {
      return Outputs(
          gapped_core({{variable.name, fmt::format("{}", factor * variable.start)}}))["F"];
    };
    EXPECT_THAT(centre.whole("F").gradient[0][index],
                close_to((force(1 + 1e-6) - force(1 - 1e-6)) / (2e-6 * variable.start), 1e-6));
  }
}

TEST(Network, GapForceIsTheSlopeOfTheCoenergyForEveryShape) {
  for (const char* shape :
       {"half_annulus = { gap = 'g', thickness = 2, depth = 9 }",
        "quarter_annulus = { gap = 'g', thickness = 2, depth = 9 }",
        "quarter_cylinder = { gap = 'g', depth = 9 }", "spherical_quadrant = { gap = 'g' }",
        "quadrant_shell = { gap = 'g', thickness = 2 }",
        "axial_cylinder = { inner_radius = 1, outer_radius = 3, length = 'g' }",
        "radial_cylinder = { inner_radius = 2, outer_radius = 3, height = '5 - g' }"}) {
    const Outputs tube(case_with(fmt::format(R"~(kind = "mec"
branches = [{{ name = "tube", from = "a", to = "a", ampere_turns = 100, {} }}]
outputs = {{ F = "gap_force(tube)", coenergy = "100*flux(tube)/2" }}
[variables]
g = {{ min = 1, max = 2 }})~",
                                             shape)),
                       true);
    EXPECT_NEAR(tube["F"], -1e3 * tube.whole("coenergy").gradient[0][0], 1e-12) << shape;
  }
}

TEST(Network, RefusesALooseEndAndAnInsideOutRing) {
  const auto refusal_of = [](const std::string& branch) {
    return refusal([&] {
      return case_with(
                 "kind = 'mec'\noutputs = {}\nbranches = [{ name = 'coil', from = 'base', to = "
                 "'pole', "
                 "ampere_turns = 1 },"
                 "{ name = 'gap', from = 'pole', " +
                 branch + " }]")
          .check_start();
    });
  };
  EXPECT_THAT(refusal_of("to = 'bases', permeance = 1"),
              HasSubstr("no other branch meets the node"));
  EXPECT_THAT(
      refusal_of(
          "to = 'base', radial_cylinder = { inner_radius = 3, outer_radius = 2, height = 1 }"),
      HasSubstr("less than outer_radius"));
  EXPECT_THAT(refusal_of("to = 'base', prism = { lenght = 1, width = 1, depth = 1 }"),
              HasSubstr("Did you mean 'length'?"));
}

}  // namespace
}  // namespace fluxmap::test
