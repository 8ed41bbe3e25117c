#include <gmock/gmock.h>

#include "tests/app/program.h"

namespace fluxmap::test {
namespace {

using testing::HasSubstr;

TEST(Starts, CompareRebuildsTheTablesOfTheTwoDimensionalProblem) {
  const auto runs = run_fluxmap({"compare", "mdo-2d", "--json"}).json()["runs"];
  ASSERT_EQ(runs.size(), 18);
  for (const auto& run : runs) {
    SCOPED_TRACE(run["label"]);
    // Their search along a geodesic ends by another rule.
    const double share = run["label"].get<std::string>().starts_with("table 4") ? 0.25 : 0.1;
    EXPECT_NEAR(run["mean"], run["published"]["mean"],
                share * run["published"]["mean"].get<double>());
    EXPECT_NEAR(run["converged"], run["published"]["converged"], 4);
  }
}

TEST(Starts, RiemannianSteepestDescentFailsAtBoundsUnlessProjectedInItsMetric) {
  const auto runs =
      run_fluxmap({"compare", "mdo-two-discipline", "--methods", "steepest", "--json"})
          .json()["runs"];
  std::map<std::string, nlohmann::ordered_json> by_label;
  for (const auto& run : runs) by_label[run["label"]] = run;
  for (const auto& [table, step] :
       {std::pair<std::string, std::string>{"6", "line"}, {"7", "geodesic"}}) {
    EXPECT_LE(by_label.at("table " + table + ": steepest, induced")["converged"], 5);
    const auto& mended = by_label.at("projected in the metric: steepest, " + step);
    EXPECT_EQ(mended["converged"], 100);
    EXPECT_NEAR(mended["cost"], 0.0088378, 1e-6);
  }
}

TEST(CoupledRun, TakesItsFlagsAndRefusesThoseThatWouldDoNothing) {
  EXPECT_EQ(
      run_fluxmap({"run", "sellar", "--architecture", "aao", "--json"}).json()["design"].size(), 7);
  EXPECT_EQ(
      run_fluxmap({"run", "mdo-2d", "--method", "trust-region", "--metric", "induced"}).status, 0);
  EXPECT_THAT(run_fluxmap({"run", "mdo-2d", "--metric", "induced"}).error,
              HasSubstr("auto makes no use of it"));
  EXPECT_EQ(run_fluxmap({"run", "epe1", "--architecture", "idf"}).status, 2);
}

TEST(CoupledRun, ResumesToTheSameBitsAndNoticesAChangedNetlist) {
  Folder folder;
  ASSERT_EQ(run_fluxmap({"new", folder / "case", "--from", "voice-coil-drive"}).status, 0);
  const auto run = [&](const char* out, const char* budget) {
    return run_fluxmap({"run", folder / "case", "--levels", "fine", "--json", "--out", folder / out,
                        "--max-fine", budget})
        .json();
  };
  const auto unbroken = run("whole", "30");
  EXPECT_EQ(unbroken["status"], "converged");
  EXPECT_GT(unbroken["disciplines"]["bias"], unbroken["disciplines"]["field"]);
  EXPECT_THAT(contents_of(folder / "whole/report.html"), HasSubstr("The flux density"));
  EXPECT_EQ(run("broken", "2")["status"], "budget");
  const auto resumed = run("broken", "30");
  EXPECT_EQ(resumed["recalled"], 2);
  EXPECT_EQ(resumed["design"], unbroken["design"]);
  folder.write("case/driver.cir",
               replaced(contents_of(folder / "case/driver.cir"), "2.2k", "2.7k"));
  EXPECT_EQ(run("broken", "1")["recalled"], 0);
}

}  // namespace
}  // namespace fluxmap::test
