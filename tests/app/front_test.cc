#include <gmock/gmock.h>

#include "tests/app/program.h"

namespace fluxmap::test {
namespace {

using testing::HasSubstr;

/// Its front is y = 0.5 and x from 0 to 2.
constexpr const char* two_wells = R"~(format = 1
[variables]
x = { min = -3, max = 3, start = -2 }
y = { min = -3, max = 3, start = 2 }
[models.fine]
kind = "formula"
outputs = { near = "x^2 + y^2", far = "(x - 2)^2 + y^2" }
[goal]
minimize = ["near", "far"]
subject_to = ["y >= 0.5"]
)~";

class Front : public testing::Test {
 protected:
  Ending run(const std::string& text, std::vector<std::string> flags = {}) {
    flags.insert(flags.begin(), {"run", folder.write("case.toml", text), "--json"});
    return run_fluxmap(flags);
  }

  Folder folder;
};

TEST_F(Front, IsTracedBetweenTheOptimaOfBothObjectivesAndResumes) {
  const auto result = run(two_wells, {"--out", folder / "out"}).json();
  EXPECT_EQ(result["status"], "converged") << result["reason"];
  ASSERT_EQ(result["front"].size(), 10);
  for (int point = 0; point < 10; ++point) {
    // Here near - far is linear in x, and the points are evenly spaced in that.
    EXPECT_NEAR(result["front"][point]["design"]["x"], 2.0 * point / 9, 1e-4);
    EXPECT_NEAR(result["front"][point]["design"]["y"], 0.5, 1e-5);
  }
  EXPECT_EQ(result["design"], result["front"][0]["design"]);
  EXPECT_EQ(result["evaluations"]["fine"], result["history"].size());
  EXPECT_THAT(contents_of(folder / "out/report.html"), HasSubstr("near against far"));
  EXPECT_THAT(contents_of(folder / "out/front.csv"), HasSubstr(",x,y\n"));
  const auto again = run(two_wells, {"--out", folder / "out"}).json();
  EXPECT_EQ(again["front"], result["front"]);
  EXPECT_EQ(again["recalled"], result["evaluations"]["fine"]);
}

TEST_F(Front, HasNoDominatedEndAndEvenGaps) {
  // Problems 1 and 2 of Zitzler, Deb and Thiele (2000), whose fronts are f2 = 1 - f1^power.
  for (const double power : {0.5, 2.0}) {
    const auto result = run(R"~(format = 1
[variables]
x = { min = 0, max = 1 }
y = { min = 0, max = 1 }
z = { min = 0, max = 1 }
[goal]
minimize = ["f1", "f2"]
[models.fine]
kind = "formula"
outputs = { f1 = "x", g = "1 + 4.5*(y + z)", f2 = "g*(1 - (x/g)^power)" }
parameters.power = )~" + std::to_string(power))
                            .json();
    EXPECT_EQ(result["status"], "converged") << result["reason"];
    ASSERT_EQ(result["front"].size(), 10);
    std::vector<double> last;
    for (const auto& point : result["front"]) {
      const std::vector<double> here = point["objectives"];
      EXPECT_NEAR(here[1], 1 - std::pow(here[0], power), 1e-4);
      // The whole front is 1.48 long.
      const double gap = last.empty() ? 0.16 : std::hypot(here[0] - last[0], here[1] - last[1]);
      EXPECT_NEAR(gap, 1.48 / 9, 0.04);
      last = here;
    }
  }
}

TEST_F(Front, IsFoundByNsga2WhateverTheJobs) {
  const auto result = run(two_wells, {"--method", "nsga2"}).json();
  EXPECT_EQ(result["status"], "converged");
  EXPECT_GT(result["front"].size(), 40);
  for (const auto& point : result["front"])
    EXPECT_THAT(point["design"]["y"].get<double>(), testing::DoubleNear(0.599, 0.1));
  EXPECT_NEAR(result["front"].front()["objectives"][0], 0.25, 0.01);
  EXPECT_NEAR(result["front"].back()["objectives"][1], 0.25, 0.01);
  EXPECT_EQ(run(two_wells, {"--method", "nsga2", "--jobs", "1"}).json()["front"], result["front"]);
}

TEST_F(Front, ThatIsNotWholeIsNoSuccess) {
  const Ending beyond = run(std::string(two_wells) + "[solve]\nlimits = [2, 0]\npoints = 3");
  EXPECT_EQ(beyond.status, 1);
  EXPECT_EQ(beyond.json()["front"].size(), 2);
  EXPECT_THAT(beyond.error, HasSubstr("at the limit 0, no feasible design"));
  const auto cut_short = run(two_wells, {"--max-fine", "12"}).json();
  EXPECT_EQ(cut_short["status"], "budget");
  EXPECT_EQ(cut_short["evaluations"]["fine"], 12);
  EXPECT_THAT(run(std::string(two_wells) + "maximize = 'x'").error, HasSubstr("Use nsga2"));
}

}  // namespace
}  // namespace fluxmap::test
