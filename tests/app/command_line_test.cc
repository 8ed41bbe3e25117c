#include "tests/app/program.h"
#include "tests/support/matchers.h"

namespace fluxmap::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;

std::string example_text(const std::string& name) {
  return contents_of(source("tests/data/format-1/" + name));
}

TEST(CommandLine, ListsCasesAndMethods) {
  const auto json = run_fluxmap({"list", "--json"}).json();
  EXPECT_THAT(json["cases"].dump(),
              AllOf(HasSubstr("\"name\":\"epe1\""), HasSubstr("\"name\":\"epe3b\"")));
  EXPECT_EQ(json["methods"][0]["name"], "auto");
}

TEST(CommandLine, EvaluatesAnyModelWithItsGradient) {
  const Ending ending = run_fluxmap({"eval", "--set", "x1=6", "EPE1", "--set", "g=2", "--model",
                                     "coarse", "--gradient", "--json"});
  EXPECT_EQ(ending.status, 0);
  EXPECT_DOUBLE_EQ(ending.json()["outputs"]["permeance"], 70.0 / 12);
  EXPECT_DOUBLE_EQ(ending.json()["gradient"]["permeance"]["x2"], 10.0 / 12);
  EXPECT_GT(ending.json()["seconds"], 0);
}

TEST(CommandLine, WritesTheFieldAsVtu) {
  const Folder folder;
  EXPECT_EQ(run_fluxmap({"eval", "epe3", "--out", folder / "new/place"}).status, 0);
  EXPECT_THAT(contents_of(folder / "new/place/field.vtu"),
              AllOf(HasSubstr("Name=\"B\""), HasSubstr("</VTKFile>")));
}

TEST(CommandLine, RunGivesTheContractsKeysAndALinePerEvaluation) {
  const Ending ending = run_fluxmap({"run", "epe3b", "--json"});
  const auto json = ending.json();
  EXPECT_EQ(ending.status, 0);
  EXPECT_EQ(json["status"], "converged");
  EXPECT_EQ(json["feasible"], true);
  EXPECT_EQ(json["cost"], json["outputs"]["grams"]);
  EXPECT_EQ(json["design"].begin().key(), "x1");
  EXPECT_EQ(json["evaluations"]["fine"], std::ranges::count(ending.error, '\n'));
  // A far finer mesh must find the design feasible too.
  std::vector<std::string> words{"eval", "epe3b", "--json", "--set", "models.fine.accuracy=3e-5"};
  for (const auto& variable : json["design"].items())
    words.insert(words.end(), {"--set", variable.key() + "=" + variable.value().dump()});
  const auto outputs = run_fluxmap(words).json()["outputs"];
  EXPECT_THAT(outputs["force"].get<double>(), close_to(5, 1e-3));
  for (const char* name : {"B_pole", "B_base", "B_wall"}) EXPECT_LE(outputs[name], 1.001);
}

TEST(CommandLine, ExitsWithOneWhenTheGoalIsNotReached) {
  const Ending short_run = run_fluxmap({"run", "epe1", "--max-fine", "1", "--json"});
  EXPECT_EQ(short_run.status, 1);
  EXPECT_EQ(short_run.json()["status"], "budget");
  Folder folder;
  const Ending infeasible = run_fluxmap(
      {"run", folder.write("case.toml", replaced(example_text("c-core/case.toml"), "[solve]",
                                                 "subject_to = ['B_gap >= 2']\n[solve]"))});
  EXPECT_EQ(infeasible.status, 1);
  EXPECT_THAT(infeasible.out,
              AllOf(HasSubstr("infeasible"), HasSubstr("\"B_gap >= 2\" is missed")));
}

TEST(CommandLine, GeometryThatDegeneratesMidRunIsAFailedEvaluation) {
  // The coarse optimum has x1 = 5.36, where this region turns inside out.
  Folder folder;
  const std::string text =
      example_text("c-core/case.toml") +
      "[[models.fine.regions]]\nname = 'tag'\nrectangle = [-9, 0, 'x1 - 15', 1]\n";
  const Ending ending =
      run_fluxmap({"run", folder.write("case.toml", text), "--set", "x1=12", "--json"});
  EXPECT_EQ(ending.status, 0);
  EXPECT_THAT(ending.error, HasSubstr("failed: "));
  EXPECT_THAT(ending.json()["design"]["x1"].get<double>(), close_to(8.012, 3e-3));
}

TEST(CommandLine, ComparesMethodsBesideThePublishedTable) {
  const Ending ending = run_fluxmap({"compare", "poisson", "--methods", "asm,ism,dec-y", "--json"});
  const auto runs = ending.json()["runs"];
  EXPECT_EQ(ending.status, 0);
  EXPECT_NEAR(runs[0]["design"]["x1"], runs[0]["published"]["design"][0], 2e-4);
  EXPECT_GE(runs[0]["equivalent_evaluations"], runs[0]["evaluations"]["fine"]);
  EXPECT_EQ(runs[1]["status"], "refused");
  EXPECT_EQ(runs[2]["method"], "dec-y");
  EXPECT_THAT(run_fluxmap({"compare", "fit-1"}).out, HasSubstr("[13]"));
}

TEST(CommandLine, SweepsVariablesAndParametersAsCsv) {
  const Ending ending = run_fluxmap({"sweep", "epe1", "--model", "coarse", "--set", "x2=8",
                                     "--vary", "g=0:2:2", "--vary", "x1=4:5:2"});
  EXPECT_EQ(ending.status, 1);
  EXPECT_EQ(
      ending.out,
      "g,x1,B_gap,B_core,permeance\n0,4,,,\n0,5,,,\n2,4,0.36363636363636365,0.7272727272727273,10\n"
      "2,5,0.4444444444444444,0.888888888888889,8\n");
  // A count cannot be a variable, so the case is read anew for each.
  const auto points =
      run_fluxmap({"sweep", "epe2", "--model", "coarse", "--vary", "Nm=4:8:2", "--json"})
          .json()["points"];
  EXPECT_EQ(points[1]["design"]["Nm"], 8);
  EXPECT_NE(points[0]["outputs"]["force"], points[1]["outputs"]["force"]);
  EXPECT_EQ(run_fluxmap({"sweep", "epe1", "--vary", "y1=1:2:3"}).status, 2);
}

TEST(CommandLine, AWrongExpectedValueFailsTheCheck) {
  Folder folder;
  const std::string text =
      replaced(contents_of(source("cases/epe1/case.toml")), "B_gap = 0.4986", "B_gap = 0.5006");
  const Ending ending = run_fluxmap({"check", folder.write("case.toml", text), "--json"});
  EXPECT_EQ(ending.status, 1);
  EXPECT_EQ(ending.json()["passed"], false);
}

TEST(CommandLine, BadInputExitsWithTwoAndNamesFileLineAndCause) {
  for (const auto& [file, old, with, message] : std::vector<std::array<std::string, 4>>{
           {"case.toml", "steel.csv", "gone.csv", "case.toml:23: materials.steel.bh: cannot read"},
           {"case.toml", "remanence", "remanance",
            "case.toml:27: materials.ndfeb.remanance: unknown key 'remanance'. Did you mean "
            "'remanence'?"},
           {"case.toml", "clearance = 0.8", "clearance = 'bore'",
            "cycle: clearance -> bore -> clearance"},
           {"case.toml", R"(rectangle = [0, 0, "x2", "x1"])",
            "polygon = [[0, 0], [2, 2], [2, 0], [0, 2]]",
            "case.toml:37: models.fine.regions[magnet].polygon: the polygon crosses itself"},
           {"case.toml", R"(rectangle = [0, 0, "x2", "x1"])", "circle = [5, 0, -1]",
            "case.toml:37: models.fine.regions[magnet].circle: the radius is -1"},
           {"case.toml", "rectangle = [0, 0,", "rectangle = [-1, 0,",
            "case.toml:37: models.fine.regions[magnet].rectangle: the shape reaches to x = -1, a "
            "negative radius"},
           {"steel.csv", "800,1.1801", "800,1.01", "steel.csv:13: the B-H curve falls"}}) {
    Folder folder;
    for (const std::string name : {"case.toml", "steel.csv"}) {
      const std::string text = example_text("voice-coil/" + name);
      folder.write(name, name == file ? replaced(text, old, with) : text);
    }
    for (const char* command : {"validate", "eval"}) {
      const Ending ending = run_fluxmap({command, folder / "", "--json"});
      EXPECT_EQ(ending.status, 2);
      EXPECT_THAT(ending.error, HasSubstr(message));
      EXPECT_GT(ending.json()["line"], 0);
    }
  }
}

TEST(CommandLine, BadArgumentsExitWithTwo) {
  for (const auto& [words, message] : std::vector<std::pair<std::vector<std::string>, std::string>>{
           {{"evl"}, "Did you mean 'eval'?"},
           {{"eval", "nowhere/case.toml"}, "nowhere/case.toml: no such file"},
           {{"run", "epe3c"}, "Did you mean"},
           {{"run", "epe1", "--max-fine", "0"}, "--max-fine"},
           {{"run", "epe1", "--set", "x1=99"}, "outside the bounds"},
           {{"run", "epe1", "--levels", "fine,corse"}, "Did you mean 'coarse'?"}}) {
    const Ending ending = run_fluxmap(words);
    EXPECT_EQ(ending.status, 2);
    EXPECT_THAT(ending.error, HasSubstr(message));
  }
}

}  // namespace
}  // namespace fluxmap::test
