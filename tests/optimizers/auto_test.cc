#include "tests/optimizers/problems.h"
#include "tests/support/matchers.h"

namespace fluxmap::test {
namespace {

using testing::HasSubstr;

/// Problem 71 of Hock and Schittkowski (1981), with a coarse model that bends each output.
Sketch hock_schittkowski(bool has_gradient) {
  const Physics fine = [](const Numbers& x) {
    return Numbers{x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2], x[0] * x[1] * x[2] * x[3],
                   x[0] * x[0] + x[1] * x[1] + x[2] * x[2] + x[3] * x[3]};
  };
  const Physics coarse = [fine](const Numbers& x) {
    const Numbers y = fine({x[0], 1.05 * x[1], x[2] - 0.2, x[3] + 0.1});
    return Numbers{y[0] + 0.3 * x[1], 0.9 * y[1] + x[2], y[2] + 0.2 * x[2] * x[3]};
  };
  return {4, 3, 1, 5, {fine, coarse}, {}, {"y1 >= 25", "y2 == 40"}, has_gradient};
}

const std::vector<double> published_optimum{1, 4.7429994, 3.8211503, 1.3794082};

/// The parameter says whether the fine model offers derivatives.
class Auto : public testing::TestWithParam<bool> {};

TEST_P(Auto, ReachesTheOptimumWhereManifoldMappingStopsShort) {
  const Problem problem = hock_schittkowski(GetParam()).problem();
  const Result result = optimize(problem, {});
  EXPECT_EQ(result.status, Status::converged);
  EXPECT_LT(largest_miss(result.design, published_optimum), 1e-4);
  EXPECT_THAT(result.cost, close_to(17.0140173, 1e-6));
  EXPECT_THAT(result.reason,
              HasSubstr(GetParam() ? "exact derivatives" : "differences of the fine model"));
  for (const int level : {0, 1})
    EXPECT_EQ(result.evaluations[level].second, model_of(problem, level).designs.size());

  const Result mapped = optimize(problem, {.method = "mm"});
  EXPECT_TRUE(mapped.feasible);
  EXPECT_GT(largest_miss(mapped.design, published_optimum), 1e-2);
  EXPECT_THAT(mapped.reason, HasSubstr("not tested"));
}

TEST_P(Auto, WorksWithoutACoarseModel) {
  Sketch sketch = hock_schittkowski(GetParam());
  sketch.levels.pop_back();
  const Result result = optimize(sketch.problem(), {});
  EXPECT_EQ(result.status, Status::converged) << result.reason;
  EXPECT_LT(largest_miss(result.design, published_optimum), 1e-4);
}

TEST_P(Auto, NamesTheConstraintThatCannotBeMet) {
  Sketch sketch = hock_schittkowski(GetParam());
  sketch.constraints = {"y1 >= 700", "y2 <= 200"};
  const Result result = optimize(sketch.problem(), {});
  EXPECT_EQ(result.status, Status::infeasible);
  EXPECT_FALSE(result.feasible);
  EXPECT_THAT(result.reason, HasSubstr("\"y1 >= 700\" is missed by 10.7 %"));
  EXPECT_THAT(result.reason, testing::Not(HasSubstr("y2")));
}

TEST_P(Auto, IsNotMisledByACoarseModelThatIsInfeasible) {
  const Physics fine = [](const Numbers& x) {
    return Numbers{x[0] + x[1], x[0] * x[0] + x[1] * x[1]};
  };
  const Physics coarse = [](const Numbers& x) {
    return Numbers{x[0] + x[1], 3 + pow(x[0] - 1, 2) + x[1] * x[1]};
  };
  const Result result =
      optimize(Sketch{2, 2, -2, 2, {fine, coarse}, {}, {"y1 <= 0.5"}, GetParam()}.problem(), {});
  EXPECT_EQ(result.status, Status::converged) << result.reason;
  EXPECT_LT(largest_miss(result.design, {-0.5, -0.5}), 1e-4);
}

TEST_P(Auto, SeesASlopeThatNoStepHasShown) {
  // The models agree in value at the coarse optimum, and there is no step to take.
  const Physics coarse = [](const Numbers& x) { return Numbers{1 + x[0] * x[0] + x[1] * x[1]}; };
  const Physics fine = [coarse](const Numbers& x) { return Numbers{coarse(x)[0] + 0.2 * x[1]}; };
  const Result result =
      optimize(Sketch{2, 1, -2, 2, {fine, coarse}, {}, {}, GetParam()}.problem(), {});
  EXPECT_LT(largest_miss(result.design, {0, -0.1}), 1e-4);
}

TEST_P(Auto, LeavesABoundThatOnlyTheCoarseModelLeansOn) {
  const Physics fine = [](const Numbers& x) {
    return Numbers{5 + pow(x[0] - 1.8, 2) + pow(x[1] - 1, 2)};
  };
  const Physics coarse = [](const Numbers& x) {
    return Numbers{5 + pow(x[0] - 2.1, 2) + pow(x[1] - 0.8, 2)};
  };
  const Result result =
      optimize(Sketch{2, 1, -2, 2, {fine, coarse}, {}, {}, GetParam()}.problem(), {});
  EXPECT_LT(largest_miss(result.design, {1.8, 1}), 1e-4);
}

TEST_P(Auto, FindsTheDeeperOfTwoValleys) {
  const Physics fine = [](const Numbers& x) {
    return Numbers{pow(x[0] * x[0] - 1, 2) + 0.1 * pow(x[0] + 1, 2)};
  };
  const Physics coarse = [fine](const Numbers& x) { return fine({x[0] + 0.05}); };
  const Result result =
      optimize(Sketch{1, 1, -1.5, 3, {fine, coarse}, {}, {}, GetParam()}.problem(), {});
  EXPECT_LT(largest_miss(result.design, {-1}), 1e-4);
}

TEST_P(Auto, NeverLeavesAConstraintThatNeedsNoSimulation) {
  Sketch sketch = hock_schittkowski(GetParam());
  sketch.constraints.emplace_back("x1 - x2 <= 0.5");
  const Problem problem = sketch.problem();
  EXPECT_EQ(optimize(problem, {}).status, Status::converged);
  for (const auto& design : model_of(problem, 0).designs)
    EXPECT_LE(design[1] - design[2], 0.5 + 1e-6);
}

TEST_P(Auto, StepsBackFromDesignsThatFail) {
  const Physics fine = [](const Numbers& x) {
    if (x[0] > 1.2) throw SimulationError("no mesh");
    return Numbers{exp(2 * x[0]) - 2 * std::exp(2.0) * x[0] + 10};
  };
  const Physics coarse = [](const Numbers& x) { return Numbers{pow(x[0] - 1.6, 2) + 3}; };
  const Result result =
      optimize(Sketch{1, 1, -2, 2, {fine, coarse}, {}, {}, GetParam()}.problem(), {});
  EXPECT_EQ(result.history.front().failure, "no mesh");
  EXPECT_EQ(result.status, Status::converged);
  EXPECT_LT(largest_miss(result.design, {1}), 1e-4);
}

TEST_P(Auto, SaysWhenTheBudgetIsSpentOrTheModelAlwaysFails) {
  Sketch sketch = hock_schittkowski(GetParam());
  const Result short_run = optimize(sketch.problem(), {.max_fine = 2});
  EXPECT_EQ(short_run.status, Status::budget);
  EXPECT_EQ(short_run.evaluations[0].second, 2);
  sketch.levels[0] = [](const Numbers&) -> Numbers { throw SimulationError("no licence"); };
  const Result failed = optimize(sketch.problem(), {});
  EXPECT_EQ(failed.status, Status::failed);
  EXPECT_THAT(failed.reason, HasSubstr("no licence"));
}

INSTANTIATE_TEST_SUITE_P(, Auto, testing::Bool(),
                         [](const auto& test) { return test.param ? "Derivatives" : "Secants"; });

}  // namespace
}  // namespace fluxmap::test
