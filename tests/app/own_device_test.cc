#include <gmock/gmock.h>

#include "tests/app/program.h"

namespace fluxmap::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

class NewCase : public testing::TestWithParam<std::string> {};

TEST_P(NewCase, StandsAloneAndConverges) {
  const Folder folder;
  ASSERT_EQ(run_fluxmap({"new", folder / "my case", "--from", GetParam()}).status, 0);
  const Ending ending = run_fluxmap({"run", folder / "my case", "--json"});
  EXPECT_EQ(ending.status, 0) << ending.error;
  EXPECT_LE(ending.json()["evaluations"]["fine"], 10);
}

INSTANTIATE_TEST_SUITE_P(OwnDevice, NewCase,
                         testing::Values("axisymmetric", "planar", "3d", "circuit", "command",
                                         "EPE3b", "asco1"));

TEST(OwnDevice, NewOverwritesNothingAndNamesTheTemplates) {
  Folder folder;
  folder.write("circuit.cir", "mine");
  const Ending refused = run_fluxmap({"new", folder / "", "--from", "circuit"});
  EXPECT_EQ(refused.status, 2);
  EXPECT_EQ(contents_of(folder / "circuit.cir"), "mine");
  EXPECT_FALSE(std::filesystem::exists(folder / "case.toml"));
  EXPECT_THAT(run_fluxmap({"new", folder / "", "--from", "flat"}).error, HasSubstr("planar"));
}

TEST(OwnDevice, BothExamplesReachTheirOptimumWithADerivedCoarseModel) {
  Folder folder;
  const std::string c_core = contents_of(source("tests/data/format-1/c-core/case.toml"));
  const std::size_t goal = c_core.find("[goal]");
  const std::string fine_only = c_core.substr(0, c_core.find("[models.coarse]")) +
                                c_core.substr(goal, c_core.find("[solve]") - goal);
  const auto magnet = run_fluxmap({"run", folder.write("c.toml", fine_only), "--json"}).json();
  const auto coil = run_fluxmap({"run", source("tests/data/format-1/voice-coil"), "--json"}).json();
  // GetDP's optima.
  EXPECT_NEAR(magnet["design"]["x1"], 8.012, 0.04);
  EXPECT_NEAR(magnet["design"]["x2"], 7.598, 0.04);
  EXPECT_NEAR(magnet["design"]["x3"], 6.548, 0.03);
  EXPECT_NEAR(coil["cost"], 80.06, 0.24);
  for (const auto& result : {magnet, coil}) {
    EXPECT_EQ(result["status"], "converged");
    EXPECT_LE(result["evaluations"]["fine"], 6);
    EXPECT_THAT(result["derived"]["summary"].get<std::string>(), HasSubstr("accuracy = 0.1"));
    EXPECT_GT(result["derived"]["disagreement"], 0);
    EXPECT_LT(result["derived"]["disagreement"], 0.1);
  }
}

TEST(OwnDevice, BuiltInMaterialsAreTheirTablesAndGiveWayToTheUsersOwn) {
  Folder folder;
  const std::string planar = contents_of(source("templates/planar/case.toml"));
  const auto field_with = [&](const std::string& materials) {
    return run_fluxmap({"eval", folder.write("case.toml", planar + materials), "--json"})
        .json()["outputs"]["B_gap"]
        .get<double>();
  };
  folder.write("steel.csv", contents_of(source("cases/mild-steel.csv")));
  const double built_in = field_with("");
  EXPECT_EQ(built_in, field_with(R"([materials]
mild_steel = { bh = "steel.csv", density = 7850 }
N42 = { remanence = 1.3, mu_r = 1.05, density = 7500 })"));
  EXPECT_LT(field_with("[materials.mild_steel]\nmu_r = 5\ndensity = 1"), built_in / 2);
}

TEST(OwnDevice, StoredCasesWithAProgramOrFromFemmStillOpen) {
  const auto outputs_of = [](const std::string& name) {
    return run_fluxmap({"eval", source("tests/data/format-1/" + name), "--json"}).json()["outputs"];
  };
  EXPECT_NEAR(outputs_of("slot")["volume"], 4 * 6 * 50, 1e-6);
  EXPECT_NEAR(outputs_of("slot")["energy"], 3.14159e-4, 3e-7);
  EXPECT_NEAR(outputs_of("pole")["By"], 2e-3 * 3.14159 / std::sin(0.2 * 3.14159), 1e-5);
  EXPECT_NEAR(outputs_of("command")["B"], 0.1256637 * (std::asinh(1) - std::asinh(0.5)), 1e-7);
}

TEST(OwnDevice, ValidateDrawsTheRegionsWithTheirNamesAsText) {
  Folder folder;
  const std::string file =
      folder.write("case.toml", replaced(contents_of(source("templates/axisymmetric/case.toml")),
                                         "\"shell\"", "\"<b>&shell\""));
  ASSERT_EQ(run_fluxmap({"validate", file, "--out", folder / "look"}).status, 0);
  EXPECT_THAT(contents_of(folder / "look/geometry.svg"),
              AllOf(HasSubstr(">plunger</text>"), HasSubstr(">&#60;b&#62;&#38;shell</text>"),
                    HasSubstr("r in mm"), Not(HasSubstr("<b>"))));
}

TEST(OwnDevice, EveryCommandOfTheTutorialRuns) {
  std::istringstream page(contents_of(source("docs/tutorial.md")));
  std::string script = "cd \"$1\"\nPATH=\"$2:$PATH\"\n";
  bool is_command = false;
  for (std::string line; std::getline(page, line);) {
    if (line.starts_with("```")) {
      is_command = line == "```sh";
    } else if (is_command) {
      script += line + "\n";
    }
  }
  const Folder folder;
  const Ending ending = Process({"sh", "-ec", script, "sh", folder / "",
                                 std::filesystem::path(FLUXMAP_PROGRAM).parent_path()})
                            .wait();
  ASSERT_EQ(ending.status, 0) << ending.error;
  for (const char* file : {"look/geometry.svg", "look/field.svg", "result/report.html", "gaps.csv"})
    EXPECT_GT(contents_of(folder / file).size(), 100) << file;
  const auto wide = nlohmann::json::parse(contents_of(folder / "result/result.json"));
  EXPECT_LT(nlohmann::json::parse(contents_of(folder / "close.json"))["cost"], wide["cost"]);
}

}  // namespace
}  // namespace fluxmap::test
