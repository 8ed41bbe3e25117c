#include <fmt/format.h>

#include "fem/physics/magnetostatics_2d/analysis.h"
#include "fem/physics/magnetostatics_2d/newton.h"
#include "tests/support/cases.h"
#include "tests/support/property.h"

namespace fluxmap::test {
namespace {

using testing::HasSubstr;

Outputs example_at(const std::string& name, const std::vector<double>& design,
                   const std::string& accuracy) {
  std::vector<study::Override> overrides;
  if (!accuracy.empty()) overrides.push_back({"models.fine.accuracy", accuracy});
  for (std::size_t index = 0; index < design.size(); ++index) {
    overrides.push_back({fmt::format("x{}", index + 1), fmt::format("{}", design[index])});
  }
  return Outputs(
      study::Case::load(source("tests/data/format-1/" + name + "/case.toml"), overrides));
}

/// The references are GetDP 3.2's with quadratic elements; `last_digit` is their rounding.
void expect_reference(const Outputs& usual, const Outputs& tight, const std::string& name,
                      double reference, double last_digit) {
  SCOPED_TRACE(name);
  EXPECT_THAT(usual[name], close_to(reference, 1e-3));
  EXPECT_NEAR(tight[name], reference, last_digit);
  EXPECT_NEAR(usual[name], tight[name], usual.error(name));
  EXPECT_LE(usual.error(name), 1e-3 * usual[name]);
  EXPECT_LE(tight.error(name), 2e-5 * tight[name]);
}

TEST(Examples, CCoreAgreesWithGetDpAndCloserWhenAsked) {
  const std::vector design{7.9897, 7.5821, 6.5396};
  const Outputs usual = example_at("c-core", design, "");
  const Outputs tight = example_at("c-core", design, "2e-5");
  expect_reference(usual, tight, "B_gap", 0.4986, 1e-4);
  expect_reference(usual, tight, "B_core", 0.9984, 1e-4);
  expect_reference(usual, tight, "permeance", 14.03, 1e-2);
}

TEST(Examples, VoiceCoilAgreesWithGetDpAndCloserWhenAsked) {
  const std::vector design{8.5, 9.784, 11.452, 1.883, 3.86, 3.202, 2.515};
  const Outputs usual = example_at("voice-coil", design, "");
  const Outputs tight = example_at("voice-coil", design, "2e-5");
  expect_reference(usual, tight, "force", 4.9987, 1e-4);
  expect_reference(usual, tight, "B_pole", 0.9706, 1e-4);
  expect_reference(usual, tight, "B_base", 0.9826, 1e-4);
  expect_reference(usual, tight, "B_wall", 1.0270, 1e-4);
  EXPECT_NEAR(usual["grams"], 81.519, 1e-3);
}

/// A square conductor that fills a box with A = 0 is Saint-Venant's torsion problem.
TEST(Element, EnergyErrorFallsWithTheFourthPowerOfTheCellSize) {
  const Outline square = Outline::rectangle({0.0, 0.0}, {1.0, 1.0}, {});
  const fem::Device device{.regions = {{.name = "bar", .outline = square, .current = 1e3}},
                           .boundary = fem::Boundary{square}};
  double series = 0;
  for (int n = 1; n < 2000; n += 2) series += std::tanh(n * pi / 2) / std::pow(n, 5);
  const double exact = mu0 * 1e6 / 24 * (1 - 192 / std::pow(pi, 5) * series);
  const std::vector<fem::Quantity> energy(1);
  const fem::Layout layout(device, energy, {});
  const auto media = fem::plane::media_of(layout);
  const auto base = fem::plane::BaseMesh::make(
      layout, [](int, int) { return true; }, 1e-3);
  const auto placement = base->place(layout.drawing(), find_motion(layout.drawing(), {}), 0);
  fem::RefinedMesh<2> mesh(base->triangles().points, base->triangles().corners,
                           base->vertex_count());
  std::vector<double> errors;
  for (int level = 0; level < 5; ++level) {
    mesh = mesh.refined(std::vector<double>(mesh.cells().size(), 8.1));
    const fem::plane::Space space(base, mesh, layout);
    const fem::plane::Domain<double> domain{
        {&space, false, 1, space.interpolate_from_base(placement->nodes, 1), placement->parts},
        fem::plane::to_fixed<double>(media, -1)};
    fem::plane::SymmetricSystem system(space);
    std::vector<double> potential(space.size());
    fem::plane::Newton(domain, system).solve(potential, 1e-6);
    const Estimate found =
        fem::plane::OutputEvaluator(domain, system, potential, {},
                                    fem::plane::to_fixed<fem::FixedDual>(media, -1))
            .analyse(fem::plane::functionals_of(layout, media, energy))[0]
            .estimate;
    EXPECT_GT(found.error, exact - found.value);
    errors.push_back((exact - found.value) * std::pow(space.cell_count(), 2));
  }
  // Four levels apart, a third-order error would have grown 16 times in this measure.
  EXPECT_GT(errors.back(), 0);
  EXPECT_LT(errors.back(), 3 * errors.front());
}

TEST(NarrowGap, PullApproachesThatOfAUniformField) {
  const Outputs relay = solve_field("planar", R"~(
regions = [{ name = "core", material = "ideal", polygon = [[-15, 0], [-10, 0], [-10, -15], [10, -15], [10, 0], [15, 0], [15, -20], [-15, -20]] },
           { name = "armature", material = "ideal", rectangle = [-15, 0.002, 15, 3] },
           { name = "go", ampere_turns = 2, rectangle = [-10, -15, 10, -5] }, { name = "back", ampere_turns = -2, rectangle = [-10, -30, 10, -20] }]
outputs = { F = "force_y(armature)", B = "B(12.5, 0.001)" })~");
  // Fringing adds about a gap's width to each pole, 0.1 %.
  EXPECT_THAT(relay["F"], close_to(-relay["B"] * relay["B"] / (2 * mu0) * 0.01, 2e-3));
}

TEST(Symmetry, AQuarterGivesTheWholeDevice) {
  const std::string device = R"~(
depth = 20
regions = [{ name = "core", material = "steel", rectangle = [-4, -10, 4, 10] },
           { name = "go", ampere_turns = 900, rectangle = [5, -6, 8, 6] },
           { name = "back", ampere_turns = -900, rectangle = [-8, -6, -5, 6] },
           { name = "lid", material = "steel", rectangle = [-9, 11, 9, 14] },
           { name = "floor", material = "steel", rectangle = [-9, -14, 9, -11] }]
[models.fine.outputs]
lid = "force_y(lid)"
go = "force_x(go)"
linkage = "flux_linkage(go, back)"
W = "energy()"
B = "mean_B(core)"
mass = "mass()")~";
  const Outputs whole = solve_field("planar", device);
  const Outputs quarter = solve_field(
      "planar",
      "symmetry_planes = [{ x = 0, flux = 'parallel' }, { y = 0, flux = 'normal' }]" + device);
  for (const Output& output : whole.evaluation().outputs)
    EXPECT_THAT(quarter[output.name], close_to(output.values[0], 1e-3)) << output.name;
}

TEST(Honesty, WarnsOfValuesThatHaveNoLimit) {
  const Outputs field = solve_field("planar", R"~(
regions = [{ name = "bend", material = "iron", polygon = [[0, 0], [10, 0], [10, 3], [3, 3], [3, 10], [0, 10]] },
           { name = "tip", material = "iron", rectangle = [10, -3, 12, 0] },
           { name = "wire", ampere_turns = 100, circle = [7, 7, 1] }]
outputs = { peak = "max_B(bend)", W = "energy()" })~");
  EXPECT_THAT(
      field.evaluation().warnings,
      testing::ElementsAre(HasSubstr("sharp corner near (10, 0)"), HasSubstr("do not sum to zero"),
                           HasSubstr("only at the point (10, 0)")));
  EXPECT_GE(field.error("peak"), field["peak"]);
}

TEST(Honesty, RefusesQuantitiesThatMeanNothing) {
  const auto refusal_of = [](const std::string& output) {
    return refusal([&] {
      solve_field("axisymmetric", R"~(
regions = [{ name = "hidden", rectangle = [1, 1, 2, 2] }, { name = "plate", material = "iron", rectangle = [0, 0, 9, 3] },
           { name = "disc", material = "magnet", magnetization = [0, 1], rectangle = [0, 3, 5, 6] }]
outputs.out = ")~" + output + "\"");
    });
  };
  EXPECT_THAT(refusal_of("mean_B(hidden)"), HasSubstr("nothing is left of 'hidden'"));
  EXPECT_THAT(refusal_of("B(-1, 0)"), HasSubstr("not in the solved space"));
  EXPECT_THAT(refusal_of("mass()"), HasSubstr("needs a `density` in [materials.iron]"));
  EXPECT_THAT(refusal_of("mean_B(plat)"), HasSubstr("Did you mean 'plate'?"));
}

std::string any_shape() {
  // Whole numbers make edges coincide and circles graze, as they do in real drawings.
  const bool on_grid = any_whole(0, 2) > 0;
  const auto number = [&](int low, int high) {
    return on_grid ? any_whole(low, high) : any_between(low, high);
  };
  const double x = number(3, 9);
  const double y = number(0, 8);
  const int kind = any_whole(0, 3);
  if (kind == 0) return fmt::format("circle = [{}, {}, {}]", x, y, number(1, 3));
  if (kind == 1)
    return fmt::format("polygon = [[{0}, {1}], [{2}, {1}, 70], [{0}, {3}]]", x, y, x + number(1, 6),
                       y + number(1, 6));
  return fmt::format("rectangle = [{}, {}, {}, {}]", x - 3, y, x - 3 + number(1, 7),
                     y + number(1, 7));
}

TEST(AnyDevice, IsSolvedWithinItsEstimatedError) {
  check_property(15, [] {
    std::string text = "regions = [\n";
    for (int index = any_whole(1, 4); index > 0; --index) {
      const std::array fillings{"material = 'steel'", "material = 'steel'", "material = 'air'",
                                "current_density = 2e7",
                                "material = 'magnet', magnetization = [1, 2]"};
      text += fmt::format("{{ name = 'r{}', {}, {} }},\n", index, fillings.at(any_whole(0, 4)),
                          any_shape());
    }
    text +=
        "{ name = 'probe', material = 'steel', rectangle = [1, -4, 6, -2] },\n"
        "{ name = 'coil', ampere_turns = 3000, rectangle = [7, -5, 9, -3.5] }]\n"
        "outputs = { F = 'force_y(probe)', B = 'mean_B(probe)', point = 'B(6.5, -4)' }";
    const std::string symmetry = any_whole(0, 1) == 0 ? "planar" : "axisymmetric";
    RC_LOG() << symmetry << "\n" << text;
    const Outputs rough = solve_field(symmetry, "accuracy = 1e-2\n" + text);
    const Outputs tight = solve_field(symmetry, "accuracy = 1e-3\n" + text);
    for (const char* name : {"F", "B", "point"}) {
      RC_LOG() << "\n"
               << name << " " << rough[name] << " " << rough.error(name) << " " << tight[name];
      RC_ASSERT(std::abs(rough[name] - tight[name]) <= rough.error(name) + tight.error(name));
    }
  });
}

}  // namespace
}  // namespace fluxmap::test
