#include <fmt/format.h>

#include "core/constants.h"
#include "tests/support/cases.h"
#include "tests/support/property.h"

namespace fluxmap::test {
namespace {

/// None, or a gap or an overlap from rounding to a hundredth of a millimetre.
double any_clearance() { return any_whole(-1, 1) * std::pow(10, any_between(-9, -2)); }

/// A magnet that touches or grazes the iron round it, beside a sound design with a clear gap. `gap`
/// is the clearance, and `a` the angle of the contact.
void expect_a_value_or_one_failure(const std::string& symmetry, const std::string& model) {
  const auto field = finest_of(case_with(
      fmt::format("kind = 'fem'\nsymmetry = '{}'\n{}\noutputs = {{ B = 'mean_B(magnet)' "
                  "}}\n[parameters]\na = {}\n"
                  "[variables]\ngap = {{ min = -1, max = 1, start = 0.3 }}\n[goal]\nmaximize = 'B'",
                  symmetry, model, any_whole(0, 1) * any_between(0, pi / 2))));
  const Evaluation grazing = field->evaluate(std::vector{any_clearance()}, {});
  const double sound = Outputs(field->evaluate(std::vector{0.3}, {}))["B"];
  // So small a move changes the magnet's own field but little.
  if (!grazing.failure) RC_ASSERT(std::abs(Outputs(grazing)["B"] / sound - 1) < 0.25);
}

TEST(Meshing, ShapesThatGrazeInThePlaneCostOneEvaluationAtMost) {
  const std::vector<std::string> shapes{
      "circle = ['(1 - gap)*cos(a)', '(1 - gap)*sin(a)', 19]", "circle = [0, 0, '20 - gap']",
      "circle = ['round(1e5*(1 - gap)*cos(a))/1e5', 'round(1e5*(1 - gap)*sin(a))/1e5', 19]",
      "rectangle = [-12, -12, '20*cos(a/2 + 0.3) - gap', '20*sin(a/2 + 0.3)']",
      "polygon = [[0, -10], ['30 + gap', -10], ['30 - gap', 10], [0, 10]]"};
  check_property(25, [&] {
    expect_a_value_or_one_failure("planar", fmt::format(R"~(accuracy = 0.05
regions = [{{ name = "stator", material = "iron", circle = [0, 0, 30] }}, {{ name = "bore", circle = [0, 0, 20] }},
  {{ name = "magnet", material = "magnet", magnetization = [1, 0], {} }}])~",
                                                        shapes.at(any_whole(0, 4))));
  });
}

TEST(Meshing, ShapesThatGrazeInSpaceCostOneEvaluationAtMost) {
  const std::vector<std::string> shapes{
      "circle = ['(1 - gap)*cos(a)', '(1 - gap)*sin(a)', 4], z = [2, 9]",
      "box = [-2, -2, 1, '5*cos(a/2 + 0.3) - gap', '5*sin(a/2 + 0.3)', '6 + gap']",
      "circle = [0, 3, 2], x = ['8 + gap', 12]"};
  check_property(6, [&] {
    expect_a_value_or_one_failure("3d", fmt::format(R"~(accuracy = 0.3
regions = [{{ name = "tube", material = "iron", circle = [0, 0, 8], z = [0, 6] }}, {{ name = "bore", circle = [0, 0, 5], z = [0, 6] }},
  {{ name = "magnet", material = "magnet", magnetization = [0, 0, 1], {} }}])~",
                                                    shapes.at(any_whole(0, 2))));
  });
}

TEST(Meshing, AnErrorOfGmshLeavesTheNextMeshSound) {
  const auto field = finest_of(case_with(R"~(kind = "fem"
symmetry = "planar"
regions = [{ name = "stator", material = "iron", circle = [0, 0, 30] }, { name = "bore", circle = [0, 0, 20] },
  { name = "rotor", material = "magnet", magnetization = [1, 0], circle = ["x", 0.5, 19] }]
outputs = { B = "mean_B(rotor)" }
[variables]
x = { min = 0, max = 1, start = 0.3 }
[goal]
maximize = "B")~"));
  const Evaluation touching = field->evaluate(std::vector{0.86603}, {});
  EXPECT_TRUE(touching.failure || touching.outputs.at(0).values.at(0) > 1);
  // A round magnet in a bore of ideal iron, which this nearly is.
  EXPECT_THAT(Outputs(field->evaluate(std::vector{0.0}, {}))["B"],
              close_to(0.6 * (1 + 0.9025), 1e-2));
}

}  // namespace
}  // namespace fluxmap::test
