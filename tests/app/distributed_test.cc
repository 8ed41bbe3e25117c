#include <gmock/gmock.h>

#include "tests/app/program.h"
#include "tests/support/matchers.h"

namespace fluxmap::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using Words = std::vector<std::string>;

nlohmann::ordered_json run_apart(const std::string& name, const std::string& architecture,
                                 const Words& settings = {}) {
  Words words{"run", name, "--architecture", architecture, "--json"};
  for (const std::string& setting : settings) words.insert(words.end(), {"--set", setting});
  return run_fluxmap(words).json();
}

void expect_optimum(const std::string& name, const std::string& architecture, double cost,
                    const std::vector<Words>& starts = {{}}) {
  for (const Words& start : starts) {
    const auto run = run_apart(name, architecture, start);
    SCOPED_TRACE(architecture + " from " + testing::PrintToString(start));
    EXPECT_EQ(run["status"], "converged") << run["reason"];
    EXPECT_THAT(run["cost"].get<double>(), close_to(cost, 1e-3));
  }
}

const std::vector<Words>& speed_reducer_starts() {
  static const std::vector<Words> starts{{},
                                         {"b=2.6", "m=0.8", "z=28", "d1=2.9", "d2=5"},
                                         {"b=3.6", "m=0.7", "z=17", "l1=8.3", "l2=7.3", "d1=3.9"}};
  return starts;
}

/// Two formula disciplines, `a` and `b`. The text goes on in the coupled model's table.
std::string two_disciplines(const std::string& variables, const std::string& first,
                            const std::string& second, const std::string& rest) {
  return "format = 1\n[variables]\n" + variables +
         "\n[models.a]\nkind = 'formula'\noutputs = " + first +
         "\n[models.b]\nkind = 'formula'\noutputs = " + second +
         "\n[models.fine]\nkind = 'coupled'\ndisciplines = ['a', 'b']\n" + rest;
}

class Distributed : public testing::TestWithParam<std::string> {};

TEST_P(Distributed, ReachesTheKnownOptimaFromSeveralStarts) {
  expect_optimum("sellar", GetParam(), 3.183394,
                 {{}, {"z1=3", "z2=0", "x=10"}, {"z1=1", "z2=5", "x=0"}});
  // From afar, a long step may end in the valley of Sellar's second minimum.
  EXPECT_THAT(run_apart("sellar", GetParam(), {"z1=9", "z2=8", "x=7"})["cost"].get<double>(),
              testing::AnyOf(close_to(3.183394, 1e-3), close_to(4.130759, 1e-3)));
  expect_optimum("speed-reducer", GetParam(), 2994.471066, speed_reducer_starts());
  expect_optimum(
      "geometric-programme", GetParam(), 17.588712,
      {{}, {"z4=4", "z5=0.5", "z8=0.3", "z11=3", "z14=5"}, {"z7=5", "z9=4", "z10=0.2", "z11=0.6"}});
  expect_optimum("two-heaters", GetParam(), 10.2);
}

// Alexandrov and Lewis (2002). On l1 + l2 = 3 (a1 + a2) = -1, the least cost is 5/99.
TEST_P(Distributed, SolvesTheProblemOnWhichCollaborativeOptimisationIsKnownToStall) {
  Folder folder;
  const std::string box = " = { min = -10, max = 10, start = 0 }\n";
  expect_optimum(
      folder.write("case.toml",
                   two_disciplines("s" + box + "l1" + box + "l2" + box, "{ a1 = '(l1 - a2)/2' }",
                                   "{ a2 = '(l2 - a1)/2' }", R"toml(states = { a1 = {}, a2 = {} }
outputs = { f = "(a1^2 + 10*a2^2)/2" }
[goal]
minimize = "f"
subject_to = ["s + l1 <= 1", "l2 - s <= -2"])toml")),
      GetParam(), 5.0 / 99);
}

// The largest product of sqrt(x) and y on x + y = 3 is at x = 1.
TEST_P(Distributed, MaximisesAProductOfTwoDisciplinesResultsUnderASharedEquation) {
  Folder folder;
  expect_optimum(
      folder.write(
          "case.toml",
          two_disciplines("x = { min = 0.1, max = 3 }\ny = { min = 0.1, max = 3, start = 0.5 }",
                          "{ u = 'sqrt(x)' }", "{ v = 'y' }",
                          R"toml(outputs = { gain = "result(u)*result(v)" }
[goal]
maximize = "gain"
subject_to = ["x + y == 3"])toml")),
      GetParam(), 2);
}

// The cost has a pole where the targets of the two losses add up to zero. Their least sum is 6.
TEST_P(Distributed, MaximisesAQuotientOfCouplingsThatHaveNoBounds) {
  Folder folder;
  const std::string box = " = { min = 0.2, max = 5, start = 2 }\n";
  expect_optimum(
      folder.write("case.toml", two_disciplines("x" + box + "y" + box + "s" + box,
                                                "{ u = 'x + 1/x + s' }", "{ v = 'y + 1/y + 1/s' }",
                                                "outputs = { q = '60/(result(u) + result(v))' }\n"
                                                "[goal]\nmaximize = 'q'")),
      GetParam(), 10);
}

TEST_P(Distributed, ConfirmsAnOptimumWhoseCostIsZero) {
  Folder folder;
  const std::string box = " = { min = -3, max = 3, start = 0 }\n";
  const auto run =
      run_apart(folder.write("case.toml",
                             two_disciplines("s" + box + "x" + box + "y" + box,
                                             "{ u = 'x + s - 0.3*v' }", "{ v = 'y - s + 0.4*u' }",
                                             R"toml(states = { u = {}, v = {} }
outputs = { f = "(u - 1)^2 + (v + 2)^2 + (s - 0.5)^2" }
[goal]
minimize = "f")toml")),
                GetParam());
  EXPECT_EQ(run["status"], "converged") << run["reason"];
  EXPECT_NEAR(run["design"]["x"].get<double>(), -0.1, 1e-2);
  EXPECT_NEAR(run["design"]["y"].get<double>(), -1.9, 1e-2);
}

TEST_P(Distributed, NeverCallsAnInfeasibleDesignConverged) {
  Folder folder;
  const Ending run = run_fluxmap(
      {"run",
       folder.write("case.toml", replaced(contents_of(source("cases/two-heaters/case.toml")),
                                          "t1 >= 12.5", "t1 >= 35")),
       "--architecture", GetParam(), "--json"});
  EXPECT_EQ(run.status, 1);
  EXPECT_EQ(run.json()["feasible"], false);
}

INSTANTIATE_TEST_SUITE_P(Each, Distributed,
                         testing::Values("csso", "co", "eco", "bliss", "bliss-2000", "atc", "epd",
                                         "ipd", "aso"));

TEST(DistributedRun, QsdAndMdoisSolveTheCasesThatSuitThem) {
  expect_optimum("speed-reducer", "qsd", 2994.471066, speed_reducer_starts());
  expect_optimum("two-heaters", "mdois", 10.2, {{}, {"p1=0", "p2=10"}, {"p1=10", "p2=10"}});
}

TEST(DistributedRun, AnEquilibriumOfMdoisIsNotCalledAnOptimum) {
  Folder folder;
  const std::string file = folder.write(
      "case.toml",
      two_disciplines("x1 = { min = -5, max = 5, start = 3 }\nx2 = { min = -5, max = 5 }",
                      "{ y1 = 'x1', f1 = '(x1 - 1)^2' }", "{ f2 = '(x2 - y1)^2 + y1^2' }",
                      R"toml(states = { y1 = {} }
outputs = { f = "result(f1) + result(f2)" }
[goal]
minimize = "f")toml"));
  const auto run = run_apart(file, "mdois");
  EXPECT_EQ(run["status"], "stalled");
  EXPECT_THAT(run["cost"].get<double>(), close_to(1, 1e-6));
  EXPECT_THAT(run["reason"].get<std::string>(), HasSubstr("no optimum"));
  expect_optimum(file, "atc", 0.5);
}

TEST(DistributedRun, AKinkThatTheGoalCannotSeeIsNotCalledAnOptimum) {
  Folder folder;
  const std::string box = " = { min = -4, max = 4, start = 3 }\n";
  const std::string file = folder.write(
      "case.toml",
      two_disciplines(
          "x" + box + "y" + box + "s = { min = -2, max = 2, start = 1 }",
          "{ u = '(x - 1)^2 + (s - 1)^2 + 1' }", "{ v = '(y + s)^2 + 2*(s + 1)^2 + 1' }",
          "outputs = { worst = 'max(result(u), result(v))' }\n[goal]\nminimize = 'worst'"));
  const double least = 1 + std::pow(4 - 2 * std::sqrt(2), 2);  // where u = v
  for (const char* architecture : {"mdf", "bliss", "eco"}) {
    const auto run = run_apart(file, architecture, {"solve.starts=1"});
    EXPECT_TRUE(run["status"] != "converged" || run["cost"] < 1.001 * least) << run["reason"];
  }
}

TEST(DistributedRun, RefusesACaseThatDoesNotSuitAndNamesAnArchitectureThatDoes) {
  for (const auto& [name, architecture, reason, remedy] : std::vector<std::array<std::string, 4>>{
           {"sellar", "mdois", "'z1' is shared", "atc"},
           {"sellar", "qsd", "leaves no margin", "atc"},
           {"voice-coil-drive", "aso", "all are shared", "bliss"},
           {"mdo-2d", "co", "fewer than two", "mdf"},
           {"epe1", "atc", "no coupled model", "mdf"}}) {
    const Ending run = run_fluxmap({"run", name, "--architecture", architecture});
    EXPECT_EQ(run.status, 2);
    EXPECT_THAT(run.error, testing::AllOf(HasSubstr(reason), HasSubstr(remedy)));
  }
  EXPECT_EQ(run_fluxmap({"run", "sellar", "--architecture", "co", "--method", "de"}).status, 2);
}

TEST(DistributedRun, ValidateGivesThePartition) {
  const auto groups = run_fluxmap({"validate", "speed-reducer", "--json"}).json()["partition"];
  ASSERT_EQ(groups.size(), 4);
  EXPECT_THAT(groups[0]["variables"].get<Words>(), ElementsAre("b", "m", "z"));
  EXPECT_THAT(groups[0]["constraints"].get<Words>(),
              ElementsAre("m*z <= 40", "b >= 5*m", "b <= 12*m"));
  EXPECT_EQ(groups[2]["name"], "shaft1");
  EXPECT_THAT(groups[2]["variables"].get<Words>(), ElementsAre("l1", "d1"));
  EXPECT_THAT(groups[2]["constraints"].get<Words>(),
              ElementsAre("deflection1 <= 1", "stress1 <= 1", "l1 >= 1.5*d1 + 1.9"));
  EXPECT_EQ(groups[2]["costs"].size(), 1);
  EXPECT_THAT(run_fluxmap({"validate", "sellar"}).out,
              HasSubstr("# first\n#   variables: x\n#   couplings: y1\n"));
}

TEST(DistributedRun, CompareTabulatesEachDisciplinesSolves) {
  const Words words{"compare", "sellar", "--architectures", "mdf,co,qsd"};
  EXPECT_THAT(
      run_fluxmap(words).out,
      testing::ContainsRegex(
          "cost +coupled +first +second +seconds\nmdf +converged +3.18339.*\nqsd +refused"));
  const auto runs =
      run_fluxmap({"compare", "sellar", "--architectures", "mdf,co", "--json"}).json()["runs"];
  EXPECT_GT(runs[0]["disciplines"]["first"], 0);
  EXPECT_GT(runs[1]["disciplines"]["first"], runs[0]["disciplines"]["first"]);
}

TEST(DistributedRun, SizesTheVoiceCoilDriveAndResumesToTheSameBitsOnOtherJobs) {
  Folder folder;
  const auto run = [&](const char* out, const char* jobs, const char* budget) {
    return run_fluxmap({"run", "voice-coil-drive", "--architecture", "bliss", "--levels", "fine",
                        "--json", "--out", folder / out, "--jobs", jobs, "--max-fine", budget})
        .json();
  };
  const auto unbroken = run("whole", "1", "30");
  EXPECT_EQ(unbroken["status"], "converged");
  // The design that GetDP and plain ngspice confirm in the case's own check.
  EXPECT_THAT(unbroken["cost"].get<double>(), close_to(94.68, 1e-3));
  EXPECT_EQ(run("broken", "2", "2")["status"], "budget");
  const auto resumed = run("broken", "2", "30");
  EXPECT_EQ(resumed["recalled"], 2);
  EXPECT_EQ(resumed["design"], unbroken["design"]);
}

}  // namespace
}  // namespace fluxmap::test
