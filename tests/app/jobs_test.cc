#include <gmock/gmock.h>

#include "tests/app/outside_model.h"

namespace fluxmap::test {
namespace {

using testing::HasSubstr;

Ending with_jobs(std::vector<std::string> words, const char* jobs) {
  words.insert(words.end(), {"--jobs", jobs});
  return run_fluxmap(words);
}

void drop_times(nlohmann::ordered_json& json) {
  if (json.is_object()) {
    for (const char* key :
         {"seconds", "equivalent_evaluations", "derived", "warnings", "statistics"})
      json.erase(key);
  }
  if (!json.is_structured()) return;
  for (auto& item : json) drop_times(item);
}

void expect_same_however_spread(std::vector<std::string> words, bool spends_budget = false) {
  words.emplace_back("--json");
  std::vector<nlohmann::ordered_json> results;
  for (const Ending& ending :
       {with_jobs(words, "1"), with_jobs(words, "3"), run_on_two_ranks(words)}) {
    EXPECT_EQ(ending.status, spends_budget ? 1 : 0) << ending.error;
    EXPECT_EQ(ending.json().value("status", "") == "budget", spends_budget);
    drop_times(results.emplace_back(ending.json()));
    EXPECT_EQ(nlohmann::ordered_json::diff(results.front(), results.back()).dump(), "[]")
        << "way " << results.size();
  }
}

TEST(Jobs, ASweepOfAFieldGivesTheSameBits) {
  expect_same_however_spread({"sweep", "epe3b", "--vary", "D=0:8:12"});
}
TEST(Jobs, ASweepOfA3DFieldGivesTheSameBits) {
  expect_same_however_spread({"sweep", "epe4", "--vary", "x5=4:8:6"});
}
TEST(Jobs, A3DFieldWithItsOwnSweepGivesTheSameBits) {
  Folder folder;
  std::string text = contents_of(source("templates/3d/case.toml"));
  text.insert(text.find("accuracy ="), "sweep = { gap = { from = 1, to = 1.6, points = 4 } }\n");
  folder.write("case.toml", text);
  expect_same_however_spread(
      {"eval", folder / "case.toml", "--gradient", "--set", "models.fine.accuracy=0.1"});
}
TEST(Jobs, AFieldWithItsOwnSweepGivesTheSameBits) { expect_same_however_spread({"run", "epe3a"}); }
TEST(Jobs, APopulationOfFieldsGivesTheSameBits) {
  expect_same_however_spread({"run", "epe1", "--method", "de", "--max-fine", "40"},
                             /*spends_budget=*/true);
}
TEST(Jobs, CornersOfACircuitGiveTheSameBits) {
  expect_same_however_spread({"run", "asco1-corners"});
}
TEST(Jobs, ACoupledModelGivesTheSameBits) {
  expect_same_however_spread({"sweep", "voice-coil-drive", "--vary", "turns=200:260:5"});
}
TEST(Jobs, ChecksGiveTheSameBits) {
  expect_same_however_spread({"check", "epe3b", "fit-1", "relay"});
}

/// Each call after the first two notes if another one is running.
constexpr const char* meets_another = R"(if [ $count -gt 2 ] && [ ! -e met ]; then
  if mkdir running; then sleep 0.5; rmdir running; else echo > met; fi
fi)";

TEST(Jobs, DifferencesPopulationsAndSweepsOfAProgramRunAtOnce) {
  for (std::vector<std::string> words :
       {std::vector<std::string>{"run", "--method", "sqp", "--max-fine", "8"},
        {"run", "--levels", "fine", "--max-fine", "8"},
        {"run", "--method", "de", "--max-fine", "8"},
        {"sweep", "--vary", "x=0:1:8"}}) {
    for (const bool uses_ranks : {false, true}) {
      OutsideModel model(meets_another);
      std::vector<std::string> all = words;
      all.insert(all.begin() + 1, model.folder / "case.toml");
      all.emplace_back("--json");
      const Ending ending = uses_ranks ? run_on_two_ranks(all) : with_jobs(all, "2");
      const bool is_run = words[0] == "run";
      EXPECT_EQ(ending.status, is_run ? 1 : 0) << ending.error;
      EXPECT_EQ(ending.json().value("status", ""), is_run ? "budget" : "");
      EXPECT_TRUE(std::filesystem::exists(model.folder / "met")) << words[2] << uses_ranks;
      EXPECT_EQ(model.new_calls(), 8);
    }
  }
}

TEST(Jobs, AProgramWithAScratchFileRunsAlone) {
  const OutsideModel model(R"(echo "$line" > scratch; sleep 0.02; line=$(cat scratch))");
  const std::vector<std::string> words{"sweep", model.folder / "case.toml", "--vary", "x=0:1:12"};
  const Ending together = with_jobs(words, "4");
  EXPECT_THAT(together.error, HasSubstr("scratch', so only one copy"));
  EXPECT_EQ(together.out, with_jobs(words, "1").out);
  EXPECT_EQ(run_on_two_ranks(words).out, together.out);
}

TEST(Jobs, AProgramWithOneLicenceRunsAloneWhenItIsCoupledToAField) {
  Folder folder;
  folder.write("heat.sh", "mkdir licence || exit 1; sleep 0.1; rmdir licence; echo '{\"T\": 40}'");
  folder.write("case.toml", R"~(format = 1
length_unit = "mm"
variables = { radius = { min = 10, max = 20, start = 10 } }
[models.field]
kind = "fem"
symmetry = "axisymmetric"
accuracy = 0.1
regions = [{ name = "coil", ampere_turns = "4000/T", rectangle = [5, 0, "radius", 10] }]
outputs = { stored = "energy()" }
[models.heat]
kind = "command"
command = ["/bin/sh", "heat.sh"]
outputs = ["T"]
parallel = false
[models.fine]
kind = "coupled"
disciplines = ["heat", "field"]
states.T = { start = 20 }
outputs = { joules = "result(stored)" }
[solve]
levels = ["fine"]
)~");
  const std::vector<std::string> words{"sweep", folder / "case.toml", "--vary", "radius=10:20:6"};
  for (const Ending& ending : {with_jobs(words, "3"), run_on_two_ranks(words)})
    EXPECT_EQ(ending.status, 0) << ending.error;
}

TEST(Jobs, AProgramThatUsesMpiItselfRunsUnderMpirun) {
  const OutsideModel model(
      "mpirun --allow-run-as-root --oversubscribe --mca btl self,vader -n 2 '" FLUXMAP_PROGRAM
      "' keys > /dev/null || exit 1",
      "parallel = true\n");
  const Ending ending =
      run_on_two_ranks({"sweep", model.folder / "case.toml", "--vary", "x=1:2:2"});
  EXPECT_EQ(ending.status, 0) << ending.error;
  EXPECT_THAT(ending.out, HasSubstr("1,6.14,1.34"));
}

TEST(Jobs, ARunUnderMpirunIsResumedWithout) {
  const Folder folder;
  EXPECT_EQ(run_on_two_ranks({"run", "epe4", "--max-fine", "2", "--out", folder / "out"}).status,
            1);
  const auto resumed = run_fluxmap({"run", "epe4", "--json", "--out", folder / "out"}).json();
  EXPECT_EQ(resumed["status"], "converged");
  EXPECT_EQ(resumed["recalled"], 2);
}

TEST(Progress, CountsDownOnATerminalAndIsPlainWhenPiped) {
  const OutsideModel model("sleep 0.1");
  const std::string command =
      FLUXMAP_PROGRAM " sweep " + model.folder / "case.toml" + " --vary x=0:1:12 --jobs 1";
  const Ending terminal =
      Process({"env", "TERM=xterm", "script", "--quiet", "--command", command, "/dev/null"}).wait();
  EXPECT_THAT(terminal.out,
              testing::ContainsRegex("of 12 points, [0-9]+ s so far, about [0-9]+ s left"));
  const Ending piped = model.run({"--max-fine", "4"});
  EXPECT_THAT(piped.error, HasSubstr("fine   4  cost"));
  EXPECT_EQ(piped.error.find_first_of("\r\x1b"), std::string::npos);
}

}  // namespace
}  // namespace fluxmap::test
