#include <fmt/format.h>

#include "study/case_model.h"
#include "study/input/toml_text.h"
#include "tests/support/cases.h"
#include "tests/support/property.h"

namespace fluxmap::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

study::Case shipped_case(const std::string& name,
                         const std::vector<study::Override>& overrides = {}) {
  return study::Case::load(source("cases/" + name + "/case.toml"), overrides);
}

/// a = p b + 1 and b = q a + x, so that a = (1 + p x)/(1 - p q).
constexpr const char* linear_pair = R"~(format = 1
[variables]
x = { min = -5, max = 5, start = 2 }
[parameters]
p = 0.5
q = 0.25
[goal]
minimize = "(a - 3)^2"
[models.first]
kind = "formula"
outputs = { a = "p*b + 1" }
[models.second]
kind = "formula"
outputs = { b = "q*a + x" }
[models.fine]
kind = "coupled"
disciplines = ["first", "second"]
states = { a = {}, b = {} }
outputs = {}
)~";

study::Case pair_with(const std::string& old, const std::string& with,
                      const std::vector<study::Override>& overrides = {}) {
  return {replaced(linear_pair, old, with), "pair.toml", overrides};
}

TEST(Coupled, BothSolversMeetTheClosedFormEvenWherePlainSweepsDiverge) {
  check_property(20, [] {
    const double p = any_between(-4, 4);
    const double q = any_between(-4, 4);
    RC_PRE(std::abs(1 - p * q) > 0.05);
    for (const char* solver : {"gauss-seidel", "newton"}) {
      const Outputs found(pair_with("p = 0.5\nq = 0.25", fmt::format("p = {}\nq = {}", p, q),
                                    {{"models.fine.solver", solver}}),
                          true);
      RC_ASSERT(std::abs(found["a"] - (1 + 2 * p) / (1 - p * q)) < 1e-7);
      RC_ASSERT(std::abs(found.whole("b").gradient[0][0] - 1 / (1 - p * q)) < 1e-9);
    }
  });
}

TEST(Coupled, AnOutputFeedsTheParameterOfItsNameWithoutBeingListed) {
  std::string text = replaced(linear_pair, "states = { a = {}, b = {} }", "");
  text = replaced(replaced(text, "q = 0.25", "q = 0.25\na = 7"), "[models.second]",
                  "parameters.b = 7\n[models.second]");
  EXPECT_NEAR(Outputs(study::Case(text, "pair.toml"))["a"], 16.0 / 7, 1e-9);
}

TEST(Coupled, TotalDerivativesAgreeWithDifferences) {
  for (const char* name : {"sellar", "mdo-2d", "mdo-two-discipline"})
    expect_derivatives_agree(shipped_case(name));
  expect_derivatives_agree(shipped_case("sellar", {{"models.fine.solver", "newton"}}));
}

TEST(Coupled, SecondDerivativesAgreeWithDifferencesOfTheFirst) {
  for (const char* name : {"mdo-2d", "mdo-two-discipline", "sellar"}) {
    const study::Case study = shipped_case(name);
    const Problem problem = study.problem();
    const Curvatures exact = problem.curvatures(study.start());
    const std::size_t count = study.variables().size();
    for (std::size_t row = 0; row < count; ++row) {
      const auto beside = [&](double step) {
        std::vector<double> design = study.start();
        design[row] += step;
        return Outputs(study.evaluate_at("", design, {true}));
      };
      for (const auto& [output, matrix] : {std::pair{std::string("f"), exact.objectives[0]},
                                           {problem.states.back(), exact.states.back()}}) {
        for (std::size_t column = 0; column < count; ++column) {
          const double rise = beside(1e-4).whole(output).gradient[0][column] -
                              beside(-1e-4).whole(output).gradient[0][column];
          EXPECT_NEAR(matrix[row * count + column], rise / 2e-4, 1e-5) << name << " " << output;
        }
      }
    }
  }
}

TEST(Coupled, SweepsCornersAndOwnParametersReachTheDisciplines) {
  const Outputs swept(pair_with(
      "outputs = {}",
      "outputs = {}\nparameters = { p = 2 }\nsweep.q = { from = 0, to = 0.25, points = 2 }"));
  EXPECT_THAT(swept.whole("a").values, ElementsAre(close_to(5, 1e-9), close_to(10, 1e-9)));
  const Outputs worst(pair_with("outputs = {}", "outputs = {}\ncorners.q = [0, 1.5]"));
  EXPECT_NEAR(worst["a"], 8, 1e-9);
  const std::string listed =
      replaced(linear_pair, "a = {},", "a = { equals = 'result(first, a, 2)' },");
  const Outputs entry(
      study::Case(replaced(listed, "[models.second]",
                           "sweep.p = { from = 0, to = 2, points = 2 }\n[models.second]"),
                  "pair.toml"));
  EXPECT_NEAR(entry["a"], 10, 1e-9);
}

TEST(Coupled, AnOutsideProgramAndACoupledModelAreDisciplinesToo) {
  Folder folder;
  folder.write(
      "b.sh",
      R"~(awk -F '[{}":,]+' '{ for (i = 2; i < NF; i += 2) v[$i] = $(i + 1); printf "{\"b\": %.17g}\n", v["a"]/4 + v["x"] }')~");
  const std::string text =
      replaced(linear_pair, "kind = \"formula\"\noutputs = { b = \"q*a + x\" }",
               "kind = 'command'\ncommand = ['/bin/sh', 'b.sh']\noutputs = ['b']");
  const study::Case study(replaced(text, "(a - 3)^2", "x") + R"~([models.outer]
kind = "coupled"
disciplines = ["fine"]
states.p = { residual = "result(a) - 3", start = 0.5 }
outputs = {})~",
                          folder / "case.toml");
  const Outputs inner(study.evaluate("fine", {true}));
  EXPECT_NEAR(inner["a"], 16.0 / 7, 1e-9);
  EXPECT_NEAR(inner.whole("a").gradient[0][0], 4.0 / 7, 1e-8);
  const Outputs outer(study.evaluate("outer", {true}));
  EXPECT_NEAR(outer["p"], 2 / 2.75, 1e-9);
  EXPECT_NEAR(outer.whole("p").gradient[0][0], -2 / (2.75 * 2.75), 1e-7);
  EXPECT_GT(outer.evaluation().statistics.at("solves of second"),
            inner.evaluation().statistics.at("solves of second"));
}

TEST(Coupled, AFieldInTheLoopGivesTheClosedFormWithinItsEstimate) {
  // A wire whose current its own field holds back: I = 100 - 1e4 B, and B = 2e-7 I / r.
  const study::Case study = case_with(R"~(kind = "coupled"
disciplines = ["wire"]
states.I = { equals = "100 - 1e4*result(B)", start = 100 }
outputs = {}
[models.wire]
kind = "fem"
symmetry = "planar"
boundary = { circle = [0, 0, 9], flux = "parallel" }
regions = [{ name = "wire", circle = [0, 0, 1], ampere_turns = "I" }]
outputs = { B = "B(r, 0)" }
[variables]
r = { min = 1.5, max = 5, start = 2 })~");
  const Outputs found(study, true);
  EXPECT_NEAR(found["I"], 50, std::max(2 * found.error("I"), 1e-4));
  EXPECT_THAT(found.error("I"), testing::AllOf(testing::Gt(0), testing::Lt(0.05)));
  EXPECT_THAT(found.whole("I").gradient[0][0], close_to(12.5, 2e-2));
}

TEST(Coupled, CarriesTheMeshThatADisciplinesSweepShares) {
  const study::Case study = case_with(R"~(kind = "coupled"
disciplines = ["plain", "swept"]
outputs = { one = "result(plain, B)", two = "result(swept, B, 2)" }
[models.plain]
kind = "fem"
symmetry = "planar"
parameters.I = 1
regions = [{ name = "wire", circle = [0, 0, 1], ampere_turns = "I" }]
boundary = { circle = [0, 0, 9], flux = "parallel" }
outputs = { B = "B(2, 0)" }
[models.swept]
from = "plain"
sweep.I = { from = 1, to = 2, points = 2 })~");
  EXPECT_THAT(Outputs(study)["two"], close_to(2e-4, 2e-3));
  const study::Meshes meshes = study.model("")->meshes();
  ASSERT_EQ(meshes.size(), 2);
  const auto twin = study.model("")->clone();
  twin->set_meshes(meshes);
  EXPECT_EQ(twin->meshes().size(), 2);
  EXPECT_THAT(Outputs(twin->evaluate({}, {}))["two"], close_to(2e-4, 2e-3));
}

TEST(Coupled, ALoopWithoutASolutionIsAFailedEvaluation) {
  for (const char* solver : {"gauss-seidel", "newton"}) {
    EXPECT_THAT(
        *pair_with("q*a + x", "a^2 + x", {{"models.fine.solver", solver}}).evaluate("", {}).failure,
        HasSubstr("coupl"));
    EXPECT_THAT(*pair_with("a = {}", "a = { max = 2 }", {{"models.fine.solver", solver}})
                     .evaluate("", {})
                     .failure,
                HasSubstr("'a' within its bound of 2"));
  }
}

TEST(Coupled, NamesTheKeyAndTheRemedyOfBadInput) {
  for (const auto& [old, with, message] : std::vector<std::array<std::string, 3>>{
           {"\"second\"]", "\"secnd\"]", "disciplines[2]: there is no model 'secnd'. Did you mean"},
           {"\"second\"]", R"("second", "fine"])", "contain one another"},
           {"b = {} }", "b = {}, c = {} }", "no discipline gives 'c'"},
           {"b = {} }", "b = { strat = 1 } }", "unknown key 'strat'"},
           {"b = {} }", "b = {}, x = {} }", "a variable has this name"},
           {"b = {} }", "b = { equals = 1, residual = 1 } }", "exclude each other"},
           {"b = {} }", "b = { residual = 'b' } }\nsolver = 'gauss-seidel'", "needs \"newton\""},
           {"b = {} }", "b = { equals = 'result(b, 2)' } }", "'b' has 1 value"},
           {"b = {} }", "b = { equals = 'result(b, 0.5)' } }", "counted from 1"},
           {"{ b = ", "{ a = '1', b = ", "several disciplines give 'a'"},
           {"outputs = {}", "outputs = { a = 'result(a)' }", "an output by itself"},
           {"outputs = {}", "outputs = {}\n[solve]\narchitecture = 'idf'",
            "Give it a `min` and a `max`"},
           {"outputs = {}", "outputs = {}\n[solve]\narchitecture = 'idf'\nlevels = ['first']",
            "nothing to restate"}}) {
    EXPECT_THAT(refusal([&, &old = old, &with = with] { pair_with(old, with); }),
                AllOf(HasSubstr("pair.toml:"), HasSubstr(message)));
  }
}

TEST(Coupled, OpensTheStoredCaseOfFormatOne) {
  const Outputs found(study::Case::load(source("tests/data/format-1/coupled/case.toml")));
  EXPECT_NEAR(found["T"], 20 + 75 / (1 - 75 * 0.004), 1e-8);
  EXPECT_NEAR(std::pow(found["swell"], 3), found["T"], 1e-8);
}

TEST(Architectures, EachHasItsOwnVariablesAndAllMethodsTheSameOptimum) {
  const std::string mixed = replaced(contents_of(source("cases/sellar/case.toml")), "states.y2 = {",
                                     "states.y2 = { residual = 'y2 - result(y2)',");
  for (const auto& [name, variables] : {std::pair{"mdf", 3}, {"idf", 4}, {"sand", 5}, {"aao", 6}}) {
    const study::Case study(mixed, "sellar.toml", {{"solve.architecture", name}});
    EXPECT_EQ(study.variables().size(), variables);
    EXPECT_EQ(study::Case(study::to_toml(study.document()), "resolved.toml").variables().size(),
              variables);
    for (const char* method : {"auto", "sqp"}) {
      const Result result = study.solve(study.problem(), {.method = method});
      EXPECT_EQ(result.status, Status::converged) << name << " " << method;
      EXPECT_NEAR(result.cost, 3.18339, 1e-5) << name << " " << method;
    }
  }
}

TEST(VoiceCoilDrive, AutoFindsTheMassOfSqpAndItsDerivativesAgreeWithDifferences) {
  const study::Case study = shipped_case("voice-coil-drive");
  const Outputs centre(study, true);
  for (const int variable : {3, 7}) {
    const double step = 2e-3 * study.start()[variable];
    const auto beside = [&](double change) {
      std::vector<double> design = study.start();
      design[variable] += change;
      return Outputs(study.evaluate_at("", design, {}));
    };
    const Outputs above = beside(step);
    const Outputs below = beside(-step);
    for (const char* name : {"force", "T_coil", "rise_time", "current"})
      EXPECT_THAT(centre.whole(name).gradient[0][variable],
                  close_to((above[name] - below[name]) / (2 * step), 1e-2))
          << name;
  }
  const Result mapped = optimize(study.problem(), {});
  const Result single =
      optimize(shipped_case("voice-coil-drive").problem({"fine"}), {.method = "sqp"});
  EXPECT_EQ(mapped.status, Status::converged);
  EXPECT_EQ(single.status, Status::converged);
  EXPECT_THAT(mapped.cost, close_to(single.cost, 1e-2));
  EXPECT_LE(mapped.evaluations[0].second, 10);
}

TEST(VoiceCoilDrive, TheDesignThatIgnoresHeatMissesItsForce) {
  const Result cold =
      optimize(shipped_case("voice-coil-drive", {{"heating", "0"}}).problem({"fine"}), {});
  ASSERT_EQ(cold.status, Status::converged);
  const Outputs hot(shipped_case("voice-coil-drive").evaluate_at("", cold.design, {}));
  EXPECT_LT(hot["force"], 0.95 * 5);
  EXPECT_GT(hot["T_coil"], 150);
}

TEST(OneShot, OnBratuBlowsUpWithTheReducedHessianAndElseMeetsTheNestedOptimum) {
  const study::Case study = shipped_case("bratu");
  const Result reduced =
      optimize(study.problem(), {.method = "one-shot", .one_shot = {.lambda = 1}});
  EXPECT_EQ(reduced.status, Status::stalled);
  EXPECT_THAT(reduced.reason, HasSubstr("blew up"));
  const Result piggyback = optimize(study.problem(), {.method = "one-shot"});
  const Result nested = optimize(study.problem(), {.method = "quasi-newton"});
  EXPECT_EQ(piggyback.status, Status::converged);
  EXPECT_THAT(piggyback.design, testing::Pointwise(testing::DoubleNear(1e-4), nested.design));
}

TEST(OneShot, TheAdjointLagsTheStateInProportionToTheIteration) {
  const Result held =
      optimize(shipped_case("bratu").problem(),
               {.method = "one-shot", .max_iterations = 1200, .one_shot = {.hold = 1200}});
  const auto lag = [&](int iteration) {
    return held.path.rows.at(iteration - 1)[2] / held.path.rows.at(iteration - 1)[1];
  };
  EXPECT_GT(lag(1200), 2 * lag(400));
  EXPECT_THAT(lag(1200) - lag(800), close_to(lag(800) - lag(400), 0.05));
}

TEST(OneShot, TakesTheStepOfACoupledModel) {
  const Result result =
      optimize(study::Case(linear_pair, "pair.toml").problem(), {.method = "one-shot"});
  EXPECT_EQ(result.status, Status::converged) << result.reason;
  EXPECT_NEAR(result.design.at(0), 3.25, 1e-4);
}

}  // namespace
}  // namespace fluxmap::test
