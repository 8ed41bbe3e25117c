#include "tests/app/small_case.h"

namespace fluxmap::test {
namespace {

using testing::HasSubstr;
using testing::Not;

/// Each run has one start, so that a second one cannot cover up a false termination.
class Termination : public SmallCase {
 protected:
  static std::vector<std::string> once() { return {"--starts", "1"}; }
};

TEST_F(Termination, JudgesAConstraintOnTheScaleThatItHasAtTheDesign) {
  const Json result = run(R"~(x = { min = 0, max = 40, start = 30 }
allowed = { min = 0.01, max = 0.1, start = 0.1 }
[models.fine]
kind = "formula"
outputs = { ripple = "0.5 + (x - 1)^2" }
[goal]
minimize = "allowed"
subject_to = ["ripple <= allowed"]
)~",
                          {"--tolerance", "1e-3", "--starts", "1"});
  EXPECT_EQ(result["status"], "infeasible");
  EXPECT_EQ(result["feasible"], false);
  // At best 0.5 stands against 0.1.
  EXPECT_NEAR(result["constraints"][0]["violation"], 0.8, 1e-3);
}

TEST_F(Termination, ConfirmsAnOptimumFromAStartOnIt) {
  for (const std::string offset : {"0", "18"}) {
    const Json result = run(R"~(x = { min = -3, max = 3, start = 0.1 }
y = { min = -3, max = 3, start = 0.7 }
[goal]
minimize = "f"
[models.fine]
kind = "formula"
outputs.f = "(3*x - 0.3)^2 + (x + y - 0.8)^2 + )~" +
                                offset + "\"\n",
                            once());
    EXPECT_EQ(result["status"], "converged") << result["reason"];
    EXPECT_NEAR(result["cost"], std::stod(offset), 1e-9);
  }
}

TEST_F(Termination, LeavesAMaximumASaddleAndAnInflection) {
  const std::string box = "x = { min = -1, max = 1 }\ny = { min = -1, max = 1 }\n";
  const std::string goal = "[goal]\nminimize = 'f'\n";
  const auto formula = [](const std::string& text) {
    return "[models.fine]\nkind = 'formula'\noutputs.f = '" + text + "'\n";
  };
  expect_optimum(box + formula("2 - x^2 - y^2") + goal, 0, once());
  expect_optimum(box + formula("x^3 + y^2") + goal, -1, once());
  // It rises along both axes, and falls along a diagonal.
  expect_optimum(box + formula("x^2 + y^2 + 2.1*x*y") + goal, -0.1, once());
  const std::string saddle = program("fine", {{"f", R"(v["x"]^2 + v["y"]^2 + 2.1*v["x"]*v["y"])"}});
  expect_optimum(box + saddle + goal, -0.1);
}

TEST_F(Termination, LooksOffEachBoundOfAVertex) {
  const std::string fine =
      program("fine", {{"mass", R"(v["y"] + 0.5*v["x"])"}, {"force", R"(1.25*v["y"])"}});
  for (const char* accuracy : {"", "accuracy = 1e-3\n"}) {
    // The coarse model's mass falls with x, and the fine one's rises.
    expect_optimum("x = { min = 0, max = 1 }\ny = { min = 0, max = 2 }\n" + fine + accuracy + R"~(
[models.coarse]
kind = "formula"
outputs = { mass = "y - 0.5*x + 1", force = "y" }
[goal]
minimize = "mass"
subject_to = ["force >= 1"]
)~",
                   0.8, {}, 1e-3);
  }
}

TEST_F(Termination, IsNotInfeasibleAfterAFeasibleStart) {
  expect_optimum(R"~(a = { min = 0, max = 20, start = 1.5 }
b = { min = 0, max = 20, start = 1.2 }
c = { min = 0, max = 20, start = 1 }
[models.fine]
kind = "formula"
outputs = { surface = "2*(a*b + b*c + a*c)", volume = "a*b*c" }
[goal]
minimize = "surface"
subject_to = ["volume >= 1"]
)~",
                 6, once());
}

TEST_F(Termination, IsNotInfeasibleWhereTheViolationIsLargest) {
  expect_optimum(R"~(x = { min = -2, max = 2 }
y = { min = -2, max = 2 }
[models.fine]
kind = "formula"
outputs = { f = "x^2 + 2*y^2", distance = "x^2 + y^2" }
[goal]
minimize = "f"
subject_to = ["distance >= 1"]
)~",
                 1, once());
}

TEST_F(Termination, IsReachedWhateverAccuracyAProgramStates) {
  const std::string model = program("fine", {{"f", R"(v["x"] + 2*v["y"] + 3*v["z"])"},
                                             {"r2", R"(v["x"]^2 + v["y"]^2 + v["z"]^2)"}});
  for (const char* accuracy : {"1e-2", "1e-3", "1e-6", "1e-8"}) {
    expect_optimum(R"~(x = { min = -10, max = 10, start = 3 }
y = { min = -10, max = 10, start = 1 }
z = { min = -10, max = 10, start = 2 }
[goal]
minimize = "f"
subject_to = ["r2 <= 14"]
)~" + model +
                       "accuracy = " + accuracy,
                   -14, {}, 2 * std::stod(accuracy));
  }
}

TEST_F(Termination, HoldsAMatchAndAnActiveConstraintOnTheFinerMesh) {
  const std::string coil = R"~(h = { min = 0.002, max = 0.04, start = 0.03 }
[models.fine]
kind = "fem"
symmetry = "axisymmetric"
accuracy = 1e-2
regions = [{ name = "coil", current_density = 5e6, rectangle = [0.01, "-h/2", 0.02, "h/2"] }]
outputs = { centre = "B(0, 0)" }
[goal]
)~";
  for (const char* goal :
       {"match = { centre = 0.03 }", "minimize = 'h'\nsubject_to = ['centre >= 0.03']"}) {
    const Json result = run(coil + goal, {"--tolerance", "1e-5"});
    EXPECT_EQ(result["status"], "converged") << result["reason"];
    EXPECT_NEAR(result["outputs"]["centre"].get<double>() / 0.03, 1, 4e-5);
    // From the closed form of a thick solenoid.
    EXPECT_NEAR(result["design"]["h"], 0.01590086, 2e-6);
    EXPECT_THAT(warnings_of(result), HasSubstr("finer than the accuracy"));
    EXPECT_THAT(warnings_of(result), Not(HasSubstr("not the optimum")));
  }
}

TEST_F(Termination, WarnsOfAGoalThatFailsBetweenTheSweepsPoints) {
  // The ripple is zero at five points, and 1 halfway between them.
  const auto with_points = [](const std::string& points, const std::string& goal) {
    return "a = { min = 0, max = 1 }\n[models.fine]\nkind = 'formula'\n"
           "sweep = { t = { from = 0, to = 1, points = " +
           points +
           " } }\n"
           "outputs = { ripple = 'a*sin(4*pi*t)^2' }\n[goal]\n" +
           goal;
  };
  const std::string limited = "maximize = 'a'\nsubject_to = ['ripple <= 0.25']";
  const Json sparse = expect_optimum(with_points("5", limited), 1);
  EXPECT_THAT(warnings_of(sparse), HasSubstr("points of the sweep 't'"));
  EXPECT_THAT(warnings_of(sparse), HasSubstr("missed by 300 %"));
  EXPECT_EQ(sparse["evaluations"]["verify"], 1);
  EXPECT_EQ(warnings_of(expect_optimum(with_points("9", limited), 0.25)), "[]");
  EXPECT_THAT(warnings_of(run(with_points("5", "minimize = '2*max(ripple) - a'"))),
              HasSubstr("the cost is 1, not -1"));
}

TEST_F(Termination, SaysWhenAStepFunctionHidesAVariable) {
  const std::string model =
      "[parameters]\nturns = 'round(n)'\n[models.fine]\nkind = 'formula'\n"
      "outputs = { loss = '1 + (turns - 12)^2' }\n[goal]\nminimize = 'loss'\n";
  const Ending hidden = command("run", "n = { min = 1, max = 100, start = 30 }\n" + model);
  EXPECT_EQ(hidden.status, 1);
  EXPECT_THAT(hidden.error, HasSubstr("a step function hides n"));
  EXPECT_THAT(hidden.error, HasSubstr("`integer = true`"));
  expect_optimum("n = { min = 1, max = 100, start = 30, integer = true }\n" + model, 1);

  const Json inside = run(
      "n = { min = 1, max = 9, start = 4.4 }\nx = { min = 0, max = 3 }\n[goal]\nminimize = 'f'\n" +
      program("fine", {{"f", R"(int(v["n"]) + (v["x"] - 1)^2)"}}));
  EXPECT_THAT(warnings_of(inside), HasSubstr("small changes of 'n' have no effect"));
}

TEST_F(Termination, OfSqpIsNotGivenAtTheStartOfANoisyModel) {
  // Problem 43 of Hock and Schittkowski (1981), whose optimum is -44.
  const auto jittered = [](const std::string& formula, const std::string& rate) {
    return R"(((a = v["a"]) + (b = v["b"]) + (c = v["c"]) + (d = v["d"]))*0 + ()" + formula +
           ")*(1 + 1e-4*sin(" + rate + "e11*(1.618*a + 2.618*b + 3.618*c + 4.618*d)))";
  };
  std::string text;
  for (const char* name : {"a", "b", "c", "d"})
    text.append(name).append(" = { min = -10, max = 10 }\n");
  text += "[goal]\nminimize = 'f'\nsubject_to = ['p <= 8', 'q <= 10', 'r <= 5']\n" +
          program("fine", {{"f", jittered("a^2 + b^2 + 2*c^2 + d^2 - 5*a - 5*b - 21*c + 7*d", "1")},
                           {"p", jittered("a^2 + b^2 + c^2 + d^2 + a - b + c - d", "2")},
                           {"q", jittered("a^2 + 2*b^2 + c^2 + 2*d^2 - a - d", "3")},
                           {"r", jittered("2*a^2 + b^2 + c^2 + 2*a - b - d", "4")}}) +
          "accuracy = 1e-3";
  EXPECT_NEAR(run(text, {"--method", "sqp"})["cost"], -44, 0.44);
}

TEST_F(Termination, DoesNotDenyTheFeasibleDesignThatItShows) {
  // Problem g08 of Liang et al. (2006).
  const std::string text = R"~(x = { min = 0.1, max = 10 }
y = { min = 0.1, max = 10 }
[models.fine]
kind = "formula"
outputs = { f = "-sin(2*pi*x)^3*sin(2*pi*y)/(x^3*(x + y))", p = "x^2 - y", q = "(y - 4)^2 - x" }
[goal]
minimize = "f"
subject_to = ["p <= -1", "q <= -1"]
)~";
  const Json result = run(text, {"--method", "direct"});
  EXPECT_EQ(result["feasible"], true);
  EXPECT_THAT(result["reason"].get<std::string>(), Not(HasSubstr("short of a feasible")));
  expect_optimum(text, -0.095825);
}

TEST_F(Termination, OfCobylaHoldsEveryEquality) {
  // Freed memory then holds negative numbers, which NLopt refuses as tolerances.
  const std::string file = folder.write("case.toml", R"~(format = 1
[variables]
a = { min = -5, max = 5, start = 1 }
b = { min = -5, max = 5, start = 1 }
c = { min = -5, max = 5, start = 1 }
d = { min = -5, max = 5, start = 1 }
e = { min = -5, max = 5, start = 1 }
f = { min = -5, max = 5, start = 1 }
[models.fine]
kind = "formula"
outputs = { norm = "a^2 + b^2 + c^2 + d^2 + e^2 + f^2" }
[goal]
minimize = "norm"
subject_to = ["a + b == -1.5", "b + c == -0.5", "c + d == 0.5", "d + e == -1.5", "e + f == -0.5"]
)~");
  const Ending ending = Process({"env", "MALLOC_PERTURB_=200", FLUXMAP_PROGRAM, "run", file,
                                 "--json", "--method", "cobyla"})
                            .wait();
  EXPECT_EQ(ending.status, 0);
  EXPECT_NEAR(ending.json()["cost"], 4.375, 1e-4);
}

}  // namespace
}  // namespace fluxmap::test
