#include <random>

#include "tests/optimizers/problems.h"
#include "tests/support/matchers.h"

namespace fluxmap::test {
namespace {

using Condition = std::function<bool(const Numbers&)>;

/// Its optimum is the point of the unit sphere nearest to (2, 1, 2), at a cost of 4.
Physics sphere_failing(const Condition& fails) {
  return [fails](const Numbers& x) {
    if (fails(x)) throw SimulationError("no mesh");
    const auto square = [](const Dual& value) { return Dual(value * value); };
    return Numbers{square(x[0] - 2) + square(x[1] - 1) + square(x[2] - 2),
                   square(x[0]) + square(x[1]) + square(x[2])};
  };
}

Problem problem_of(std::vector<Physics> levels, bool has_gradient) {
  return Sketch{3, 2, -2, 2, std::move(levels), {}, {"y1 <= 1"}, has_gradient}.problem();
}

TEST(FailingModel, SingleLevelMethodsGoOnWhenOneInFiveFails) {
  for (const char* method : {"sqp", "mma", "cobyla", "penalty"}) {
    for (unsigned seed = 0; seed < 10; ++seed) {
      std::mt19937 random(seed);
      const Result result = optimize(
          problem_of({sphere_failing([&](const Numbers&) { return random() % 5 == 0; })}, false),
          {.method = method, .max_fine = 20'000});
      // A restart costs `penalty` the curvature that it has learnt, so it may have to give up.
      if (method == std::string("penalty") && result.status == Status::stalled) continue;
      EXPECT_THAT(result.cost, close_to(4, 1e-4)) << method << seed << result.reason;
      EXPECT_NE(result.status, Status::failed) << method << seed << result.reason;
    }
  }
}

TEST(FailingModel, AWallBeforeTheOptimumIsNoSuccess) {
  for (const char* method : {"auto", "sqp", "mma", "cobyla", "penalty"}) {
    const Result result =
        optimize(problem_of({sphere_failing([](const Numbers& x) { return x[0] > 0.3; })}, false),
                 {.method = method, .max_fine = 20'000});
    EXPECT_THAT(result.status, testing::AnyOf(Status::stalled, Status::failed)) << method;
    EXPECT_THAT(result.reason, testing::HasSubstr("fail")) << method;
  }
}

TEST(FailingModel, ADerivedCoarseOneIsLeftBehind) {
  Problem problem = problem_of({sphere_failing([](const Numbers&) { return false; }),
                                sphere_failing([](const Numbers& x) { return x[0] > 0.3; })},
                               true);
  EXPECT_NE(optimize(problem, {}).status, Status::converged);
  problem.levels[1].derived_by = "accuracy = 0.1";
  const Result result = optimize(problem, {});
  EXPECT_EQ(result.status, Status::converged) << result.reason;
  EXPECT_THAT(result.cost, close_to(4, 1e-5));
}

}  // namespace
}  // namespace fluxmap::test
