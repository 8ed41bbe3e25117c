#include "tests/optimizers/problems.h"
#include "tests/support/matchers.h"
#include "tests/support/property.h"

namespace fluxmap::test {
namespace {

using testing::HasSubstr;

Sketch rosenbrock(double max) {
  const Physics valley = [](const Numbers& x) {
    return Numbers{5 * (x[1] - x[0] * x[0]) * (x[1] - x[0] * x[0]) + (1 - x[0]) * (1 - x[0])};
  };
  return {2, 1, -2, max, {valley}};
}

std::vector<Options> every_descent() {
  std::vector<Options> all;
  for (const MethodName& method : method_names()) {
    for (const auto step : {DescentOptions::Step::line, DescentOptions::Step::calculated}) {
      if (method.is_descent)
        all.push_back(
            {.method = std::string(method.name), .max_fine = 30'000, .descent = {.step = step}});
    }
  }
  all.push_back({.method = "quasi-newton", .descent = {.uses_dfp = true}});
  return all;
}

TEST(Descent, EachReachesRosenbrocksOptimumInsideAndOnABound) {
  for (const Options& options : every_descent()) {
    for (const auto& [max, optimum] : {std::pair{2.0, std::vector{1.0, 1.0}}, {0.5, {0.5, 0.25}}}) {
      for (const bool has_gradient : {true, false}) {
        SCOPED_TRACE(options.method + (has_gradient ? "" : " by differences"));
        Sketch sketch = rosenbrock(max);
        sketch.fine_has_gradient = has_gradient;
        const Problem problem = sketch.problem();
        const Result result = optimize(problem, options);
        EXPECT_EQ(result.status, Status::converged) << result.reason;
        EXPECT_LT(largest_miss(result.design, optimum), 1e-3);
        EXPECT_EQ(result.evaluations[0].second, model_of(problem, 0).designs.size());
      }
    }
  }
}

TEST(Descent, ConjugateAndSecantStepsEndOnAQuadraticAfterOneForEachVariable) {
  check_property(10, [] {
    const double skew = any_between(-0.9, 0.9);
    const Physics bowl = [=](const Numbers& x) {
      const Dual sum = x[0] + skew * x[1] + x[2] - 0.5;
      return Numbers{sum * sum + 3 * (x[1] - 0.3) * (x[1] - 0.3) +
                     2 * (x[2] + skew) * (x[2] + skew)};
    };
    for (const auto& [method, uses_dfp] :
         {std::pair{"cg", false}, {"quasi-newton", false}, {"quasi-newton", true}}) {
      const Result result =
          optimize(Sketch{3, 1, -9, 9, {bowl}}.problem(),
                   {.method = method, .descent = {.uses_dfp = uses_dfp, .line_tolerance = 1e-8}});
      RC_ASSERT(result.status == Status::converged);
      RC_ASSERT(*result.iterations <= 3);
    }
  });
}

TEST(Descent, DoesNotTakeTheFlatValleyOfAMatchForItsOptimum) {
  const Physics to_fixed = [](const Numbers& x) {
    return Numbers{x[0] + x[1], x[0] + 1.02 * x[1]};
  };
  for (const char* method : {"cg", "newton", "quasi-newton", "trust-region", "steepest", "flow"}) {
    const Result result = optimize(Sketch{2, 2, -4, 4, {to_fixed}, {1, 1.06}}.problem(),
                                   {.method = method, .tolerance = 1e-3});
    EXPECT_EQ(result.status == Status::converged, result.cost < 2e-3) << method << result.cost;
    // These two follow the gradient alone, and may spend their budget in such a valley.
    if (std::string_view(method) == "steepest" || std::string_view(method) == "flow") continue;
    EXPECT_EQ(result.status, Status::converged) << method << ": " << result.reason;
  }
}

TEST(Descent, StepsBackFromWhereTheModelFails) {
  const Physics walled = [](const Numbers& x) {
    if (x[0] > 1.05) throw SimulationError("beyond the wall");
    return Numbers{exp(x[0] - 1) - x[0] + x[1] * x[1]};
  };
  std::vector<Options> all = every_descent();
  all.push_back({.method = "flow"});
  for (const Options& options : all) {
    const Result result = optimize(Sketch{2, 1, -6, 3, {walled}}.problem(), options);
    EXPECT_EQ(result.status, Status::converged) << options.method << ": " << result.reason;
    EXPECT_LT(largest_miss(result.design, {1, 0}), 1e-4);
  }
}

TEST(Descent, RefusesWhatItCannotDoAndKeepsToItsIterations) {
  Sketch sketch = rosenbrock(2);
  EXPECT_EQ(optimize(sketch.problem(), {.method = "steepest", .max_iterations = 3}).status,
            Status::budget);
  EXPECT_THAT(refusal([&] {
                optimize(sketch.problem(), {.method = "cg", .descent = {.induced_metric = true}});
              }),
              HasSubstr("states of a coupled model"));
  EXPECT_THAT(refusal([&] { optimize(sketch.problem(), {.method = "one-shot"}); }),
              HasSubstr("exposes its step"));
  EXPECT_THAT(refusal([&] { optimize(sketch.problem(), {.method = "nsga2"}); }),
              HasSubstr("several objectives"));
  sketch.constraints = {"x0 + x1 <= 1"};
  EXPECT_THAT(refusal([&] { optimize(sketch.problem(), {.method = "newton"}); }),
              HasSubstr("Use auto, sqp or flow"));
}

}  // namespace
}  // namespace fluxmap::test
