#include "core/constants.h"
#include "tests/support/cases.h"

namespace fluxmap::test {
namespace {

using testing::HasSubstr;

Result run_shipped(const std::string& name, const std::string& method,
                   const std::vector<std::string>& levels = {}) {
  const study::Case study = study::Case::load(source("cases/" + name + "/case.toml"));
  Options options = study.options();
  options.method = method;
  return optimize(study.problem(levels), options);
}

/// The parameters are a case, and the single-level method that it is held against.
class StandIn : public testing::TestWithParam<std::pair<std::string, std::string>> {};

TEST_P(StandIn, AutoMatchesASingleLevelMethodInAFractionOfItsEvaluations) {
  const auto& [name, method] = GetParam();
  const Result mapped = run_shipped(name, "auto");
  const Result single = run_shipped(name, method, {"fine"});
  EXPECT_EQ(mapped.status, Status::converged);
  EXPECT_EQ(single.status, Status::converged) << single.reason;
  // Where the aim is reachable both costs are zero, to the tolerance.
  EXPECT_LE(mapped.cost, std::max(1.005 * single.cost, mapped.tolerance));
  const long needed = single.evaluations[0].second;
  EXPECT_LE(mapped.evaluations[0].second, needed >= 25 ? needed / 5 : needed);
}

INSTANTIATE_TEST_SUITE_P(, StandIn,
                         testing::Values(std::pair{"epe1-steel", "sqp"}, std::pair{"epe25", "sqp"},
                                         std::pair{"epe25-wide", "sqp"}, std::pair{"epe3a", "sqp"},
                                         std::pair{"photon", "nelder-mead"},
                                         std::pair{"asco1", "cobyla"},
                                         std::pair{"asco1-corners", "cobyla"}),
                         [](const auto& test) {
                           std::string name = test.param.first;
                           std::erase(name, '-');
                           return name;
                         });

TEST(TrustRegion, SavesManifoldMappingFromABilinearCoarseModel) {
  const double best = run_shipped("epe3a", "auto").cost;
  const Result safe = run_shipped("epe3a", "trmm", {"fine", "bilinear"});
  EXPECT_EQ(safe.status, Status::converged);
  EXPECT_THAT(safe.cost, close_to(best, 5e-3));
  const Result plain = run_shipped("epe3a", "mm", {"fine", "bilinear"});
  EXPECT_GT(plain.cost, 2 * best);
  EXPECT_THAT(plain.warnings, testing::Contains(HasSubstr("not the optimum")));
}

/// Equations 3.27 to 3.29 of Echeverria (2007): one fine variable, and two coarse ones.
const std::string wider_coarse_model = R"~(format = 1
[variables]
x = { min = -1, max = 1 }
[models.fine]
kind = "formula"
sweep = { t = { from = -1, to = 1, points = 3 } }
outputs = { y = "x^2*t^2 + x*t + x" }
[models.coarse]
from = "fine"
parameters = { z1 = "x", z2 = "x + lift", lift = 0 }
free = { z1 = { min = -2, max = 2 }, z2 = { min = -2, max = 2 } }
refit = { lift = { min = -1, max = 1 } }
outputs = { y = "z1*t + z2" }
[goal]
match = { y = [0.2, 0.5, 0.8] }
)~";

TEST(OtherCoarseVariables, EachMethodEndsWhereItsTheorySays) {
  const Problem problem = study::Case(wider_coarse_model, "case.toml").problem();
  const auto end_of = [&](const char* method) {
    return optimize(problem, {.method = method}).design.at(0);
  };
  // p(x) = (x, x + 2 x^2 / 3) and z* = (0.3, 0.5); the dual weighs the two by 2 and 3.
  const auto slope = [](double x, double first, double second) {
    return first * (x - 0.3) + second * (x + 2 * x * x / 3 - 0.5) * (1 + 4 * x / 3);
  };
  EXPECT_NEAR(slope(end_of("sm-primal"), 1, 1), 0, 1e-5);
  EXPECT_NEAR(slope(end_of("sm-dual"), 2, 3), 0, 1e-5);
  const double x = end_of("mm");
  EXPECT_NEAR((x * x - 0.2) * 2 * x + (x - 0.5) + (x * x + 2 * x - 0.8) * (2 * x + 2), 0, 1e-5);
  // The refitted lift is 2 x^2 / 3, which the coarse optimum then takes as constant.
  const double implicit = end_of("ism");
  EXPECT_NEAR(2 * (implicit - 0.3) + 3 * (implicit + 2 * implicit * implicit / 3 - 0.5), 0, 1e-5);
}

study::Case loops_with(const std::string& rest,
                       const std::vector<study::Override>& overrides = {}) {
  return case_with("kind = 'loops'\nsymmetry = 'axisymmetric'\n" + rest, overrides);
}

TEST(Loops, OneLoopAndAMagnetHaveTheirFieldsOnTheAxis) {
  const Outputs loop(loops_with(
      "coil_grid = 2\nregions = [{ name = 'ring', ampere_turns = 7, rectangle = [9, -1, 11, 1] }]\n"
      "outputs = { axial = 'By(0, 5)', radial = 'Bx(0.01, 5)', nearer = 'Bx(1e-4, 5)' }"));
  const double axial = mu0 * 7 * 1e-4 / (2 * std::pow(1.25e-4, 1.5));
  EXPECT_THAT(loop["axial"], close_to(axial, 1e-12));
  EXPECT_THAT(loop["radial"], close_to(1.5 * axial * 5 * 0.01 / 125, 1e-5));
  EXPECT_THAT(loop["nearer"], close_to(1.5 * axial * 5 * 1e-4 / 125, 1e-5));
  const Outputs magnet(
      loops_with("magnet_loops = 200\nregions = [{ name = 'm', material = 'magnet', magnetization "
                 "= [0, -1], rectangle = [0, -4, 3, 4] }]\n"
                 "outputs = { B = 'By(0, 0)' }"));
  EXPECT_THAT(magnet["B"], close_to(-1.2 * 4 / 5, 1e-5));
}

TEST(Loops, TheHierarchyClosesInOnTheReferenceForceWithItsGradient) {
  const auto epe2 = [](int count, const std::string& length) {
    return Outputs(
               study::Case::load(source("cases/epe2/case.toml"), {{"Nm", std::to_string(4 * count)},
                                                                  {"Nc", std::to_string(count)},
                                                                  {"x3", length}})
                   .evaluate("coarse", {.gradient = true}))
        .whole("force");
  };
  EXPECT_GT(std::abs(epe2(2, "15").values.back() - 3.3210),
            std::abs(epe2(24, "15").values.back() - 3.3210));
  EXPECT_THAT(epe2(24, "15").values.back(), close_to(3.3210, 2e-3));
  EXPECT_THAT(
      epe2(3, "15").gradient.back()[2],
      close_to((epe2(3, "15.0001").values.back() - epe2(3, "14.9999").values.back()) / 2e-4, 1e-6));
}

TEST(Loops, RefuseIronAndOverlaps) {
  const auto refusal_of = [](const std::string& second) {
    return refusal([&] {
      return loops_with(
                 "outputs = {}\nregions = [{ name = 'a', ampere_turns = 1, rectangle = [1, 0, 3, "
                 "2] }, { "
                 "name = 'b', " +
                 second + " }]")
          .check_start();
    });
  };
  EXPECT_THAT(refusal_of("material = 'iron', rectangle = [5, 0, 6, 1]"), HasSubstr("know no iron"));
  EXPECT_THAT(refusal_of("rectangle = [2, 0, 6, 1]"), HasSubstr("overlaps"));
}

}  // namespace
}  // namespace fluxmap::test
