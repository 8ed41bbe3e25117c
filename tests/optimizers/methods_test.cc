#include "tests/optimizers/problems.h"
#include "tests/support/matchers.h"

namespace fluxmap::test {
namespace {

using testing::HasSubstr;

Physics skewed(const Physics& fine, double amount) {
  return [=](const Numbers& x) {
    Numbers outputs = fine({(1 + amount) * x[0] - amount, x[1] + amount * x[0]});
    outputs[0] *= 1 + amount / 2;
    return outputs;
  };
}

/// Met at (1, 0.5).
Sketch reachable_match() {
  const Physics fine = [](const Numbers& x) {
    return Numbers{exp(x[0] / 2) + x[1], x[0] - x[1] + 0.1 * x[1] * x[1], x[0] + 2 * x[1]};
  };
  return {2, 3, -2, 2, {fine, skewed(fine, 0.1)}, {std::exp(0.5) + 0.5, 0.525, 2}};
}

/// Least at the vertex (2, 1).
Sketch expensive_vertex() {
  const Physics fine = [](const Numbers& x) {
    return Numbers{3 * x[0] + x[1], x[0] * x[1], x[0] * x[0] - x[1]};
  };
  return {2, 3, 0.5, 4, {fine, skewed(fine, 0.1)}, {}, {"y1 >= 2", "y2 >= 3"}};
}

std::vector<std::string> general_methods() {
  std::vector<std::string> names;
  for (const MethodName& method : method_names()) {
    // These are for other kinds of problem, and have tests of their own.
    const bool is_special =
        method.name == "ism" || method.name == "one-shot" || method.name == "nsga2";
    if (!is_special && !method.is_descent) names.emplace_back(method.name);
  }
  return names;
}

/// The parameter is a method's name.
class EveryMethod : public testing::TestWithParam<std::string> {};

TEST_P(EveryMethod, MeetsAReachableAimAndCountsEachEvaluation) {
  for (const bool has_gradient : {true, false}) {
    Sketch sketch = reachable_match();
    sketch.fine_has_gradient = has_gradient;
    const Problem problem = sketch.problem();
    const Result result = optimize(problem, {.method = GetParam(), .tolerance = 1e-5});
    EXPECT_EQ(result.status, Status::converged) << result.reason;
    EXPECT_LT(largest_miss(result.design, {1, 0.5}), 1e-3);
    for (const int level : {0, 1})
      EXPECT_EQ(result.evaluations[level].second, model_of(problem, level).designs.size());
  }
}

TEST_P(EveryMethod, KeepsExpensiveConstraintsOrSaysThatItCannot) {
  const Problem problem = expensive_vertex().problem();
  const Options options{.method = GetParam(), .tolerance = 1e-5};
  if (GetParam() == "trmm") {
    EXPECT_THAT(refusal([&] { optimize(problem, options); }), HasSubstr("Use auto or mm"));
    return;
  }
  const Result result = optimize(problem, options);
  EXPECT_EQ(result.status, Status::converged) << result.reason;
  EXPECT_TRUE(result.feasible);
  EXPECT_LT(largest_miss(result.design, {2, 1}), 2e-3);
}

TEST_P(EveryMethod, TakesThreeLevels) {
  Sketch sketch = reachable_match();
  sketch.levels.push_back(skewed(sketch.levels[0], 0.2));
  const Result result = optimize(sketch.problem(), {.method = GetParam(), .tolerance = 1e-5});
  EXPECT_LT(largest_miss(result.design, {1, 0.5}), 1e-3);
  EXPECT_GT(result.evaluations.at(2).second, 0);
}

TEST_P(EveryMethod, KeepsToItsBudgetAndNeverCallsAnInfeasibleDesignASuccess) {
  const Result short_run =
      optimize(reachable_match().problem(), {.method = GetParam(), .max_fine = 2});
  EXPECT_EQ(short_run.status, Status::budget);
  EXPECT_EQ(short_run.evaluations[0].second, 2);
  Sketch impossible = reachable_match();
  impossible.constraints = {"y2 >= 9"};
  const Result result = optimize(impossible.problem(), {.method = GetParam(), .max_fine = 300});
  EXPECT_NE(result.status, Status::converged);
  EXPECT_FALSE(result.feasible);
}

INSTANTIATE_TEST_SUITE_P(, EveryMethod, testing::ValuesIn(general_methods()), [](const auto& test) {
  std::string name = test.param;
  std::erase(name, '-');
  return name;
});

/// Section 4.4.1 of Echeverria (2007).
std::vector<double> parabola_errors(const std::vector<double>& aim, const std::string& method) {
  const Physics fine = [](const Numbers& x) { return Numbers{x[0], x[0] * x[0]}; };
  const Physics coarse = [](const Numbers& x) { return Numbers{x[0], (1 + x[0]) / 2}; };
  std::vector<double> errors;
  for (const Step& step : optimize(Sketch{1, 2, -1, 1, {fine, coarse}, aim}.problem(),
                                   {.method = method, .tolerance = 1e-9})
                              .history) {
    if (errors.empty() || errors.back() > 1e-6) errors.push_back(std::abs(step.design[0] - 0.5));
  }
  return errors;
}

TEST(ManifoldMapping, ConvergesLinearlyToAnUnreachableAimAndSuperlinearlyToAReachableOne) {
  // With the exact Jacobian this is Gauss-Newton, whose rate is |f'' . miss| / |f'|^2 = 1/4.
  const std::vector<double> linear = parabola_errors({0.75, 0}, "gmm");
  EXPECT_NEAR(linear.back() / linear[linear.size() - 2], 0.25, 0.01);
  // The published counts of iterations to 1e-6 are 12 and 5.
  EXPECT_NEAR(std::ssize(parabola_errors({0.75, 0}, "mm")), 12, 1);
  const std::vector<double> fast = parabola_errors({0.5, 0.25}, "mm");
  EXPECT_NEAR(std::ssize(fast), 5, 1);
  for (std::size_t step = 3; step < fast.size(); ++step)
    EXPECT_LT(fast[step] / fast[step - 1], fast[step - 1] / fast[step - 2]);
  EXPECT_LT(fast.back() / fast[fast.size() - 2], 0.01);
}

TEST(Methods, SayWhyTheyCannotTakeAProblem) {
  Sketch alone = expensive_vertex();
  alone.levels.pop_back();
  alone.constraints = {"y1 == 2"};
  EXPECT_THAT(refusal([&] { optimize(alone.problem(), {.method = "asm"}); }),
              HasSubstr("needs a coarse model"));
  EXPECT_THAT(refusal([&] { optimize(alone.problem(), {.method = "mma"}); }),
              HasSubstr("equality constraint. Use sqp"));
  EXPECT_THAT(refusal([&] { optimize(reachable_match().problem(), {.method = "ism"}); }),
              HasSubstr("`refit`"));
}

}  // namespace
}  // namespace fluxmap::test
