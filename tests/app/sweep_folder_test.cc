#include <gmock/gmock.h>

#include <csignal>
#include <fstream>
#include <random>
#include <set>

#include "tests/app/outside_model.h"

namespace fluxmap::test {
namespace {

namespace fs = std::filesystem;
using testing::HasSubstr;

std::vector<std::string> sweep_words(const OutsideModel& model, const std::string& range,
                                     const char* jobs = "2") {
  return {FLUXMAP_PROGRAM,
          "sweep",
          model.folder / "case.toml",
          "--vary",
          range,
          "--jobs",
          jobs,
          "--out",
          model.folder / "out"};
}

Ending sweep_of(const OutsideModel& model, const std::string& range) {
  return Process(sweep_words(model, range)).wait();
}

std::vector<nlohmann::json> points_in_journal(const Folder& folder) {
  std::istringstream lines(contents_of(folder / "out/sweep-journal.jsonl"));
  std::vector<nlohmann::json> points;
  for (std::string line; std::getline(lines, line) && !lines.eof();) {
    if (line.starts_with(R"({"type":"evaluation")")) points.push_back(nlohmann::json::parse(line));
  }
  return points;
}

void stop_after(std::size_t points, int signal, const Process& process, const Folder& folder) {
  EXPECT_TRUE(wait_until([&] { return points_in_journal(folder).size() >= points; }));
  kill(process.id(), signal);
  static_cast<void>(process.wait());
}

TEST(SweepFolder, AProgramsSweepThatIsKilledRepeatsOnlyWhatWasInFlight) {
  OutsideModel model("sleep 0.01");
  const std::string unbroken = sweep_of(model, "x=0:1:21").out;
  EXPECT_THAT(unbroken, HasSubstr("\n1,6.14,1.34"));
  EXPECT_EQ(model.new_calls(), 21);
  std::mt19937 random(1);
  for (int trial = 0; trial < 6; ++trial) {
    fs::remove_all(model.folder / "out");
    stop_after(random() % 18, SIGKILL, Process(sweep_words(model, "x=0:1:21")), model.folder);
    EXPECT_EQ(sweep_of(model, "x=0:1:21").out, unbroken);
    EXPECT_EQ(contents_of(model.folder / "out/sweep.csv"), unbroken);
    EXPECT_LE(model.new_calls(), 21 + 2);
  }
}

TEST(SweepFolder, AFieldsSweepThatIsKilledEndsOnTheSameBitsOnJobsOrRanks) {
  const Folder folder;
  std::vector<std::string> words{"sweep", "epe3b", "--vary", "D=0:8:48"};
  const std::string unbroken = run_fluxmap(words).out;
  words.insert(words.end(), {"--out", folder / "out"});
  std::vector<std::string> with_program = words;
  with_program.insert(with_program.begin(), FLUXMAP_PROGRAM);
  for (const int points : {3, 16, 27}) {
    fs::remove_all(folder / "out");
    stop_after(points, SIGKILL, Process(with_program), folder);
    EXPECT_EQ((points % 2 == 0 ? run_fluxmap(words) : run_on_two_ranks(words)).out, unbroken);
    EXPECT_EQ(points_in_journal(folder).size(), 48);
    EXPECT_FALSE(fs::exists(folder / "out/meshes"));
  }
}

TEST(SweepFolder, GetsEachPointsMeshFromTheRankThatSolvedIt) {
  const Folder folder;
  const std::vector<std::string> words{"sweep",    "epe3b", "--vary",
                                       "D=0:8:64", "--out", folder / "out"};
  stop_after(6, SIGTERM, Process(words_for_two_ranks(words)), folder);
  EXPECT_EQ(run_on_two_ranks(words).out, run_fluxmap({words.begin(), words.end() - 2}).out);
  std::set<std::string> meshes;
  for (const auto& point : points_in_journal(folder)) {
    if (point.contains("meshes")) meshes.insert(point["meshes"]);
  }
  // The last of each of the eight chains needs none.
  EXPECT_EQ(meshes.size(), 64 - 8);
}

TEST(SweepFolder, AFinerOrLongerRangeKeepsItsPointsButAChangedScriptDoesNot) {
  OutsideModel model;
  EXPECT_EQ(sweep_of(model, "x=0:1:11").status, 0);
  EXPECT_EQ(model.new_calls(), 11);
  std::vector<std::string> words = sweep_words(model, "x=0:2:41");
  words.emplace_back("--json");
  const auto longer = Process(words).wait().json();
  EXPECT_EQ(longer["recalled"], 11);
  EXPECT_EQ(model.new_calls(), 30);
  for (const auto& point : longer["points"])
    EXPECT_NEAR(point["outputs"]["q"], std::pow(point["design"]["x"].get<double>(), 2) + 0.34,
                1e-12);
  EXPECT_EQ(std::ranges::count(contents_of(model.folder / "out/sweep.csv"), '\n'), 42);

  model.write_script("# edited");
  EXPECT_THAT(sweep_of(model, "x=0:1:11").error, HasSubstr("one of its files has changed"));
  EXPECT_EQ(model.new_calls(), 11);
}

TEST(SweepFolder, ASteelCurveThatIsEditedMeanwhileEndsTheSweep) {
  Folder folder;
  ASSERT_EQ(run_fluxmap({"new", folder / "case", "--from", "epe3b"}).status, 0);
  const Process process({FLUXMAP_PROGRAM, "sweep", folder / "case", "--vary", "D=0:8:5000",
                         "--jobs", "1", "--out", folder / "out"});
  EXPECT_TRUE(wait_until([&] { return !points_in_journal(folder).empty(); }));
  std::ofstream(folder / "case/mild-steel.csv", std::ios::app) << '\n';
  const Ending ending = process.wait();
  EXPECT_EQ(ending.status, 2);
  EXPECT_THAT(ending.error, HasSubstr("has changed during the run"));
}

TEST(SweepFolder, ANameThatHasToStayConstantIsJournalledToo) {
  Folder folder;
  folder.write("case.toml", R"(format = 1
parameters = { count = 2, scale = 1 }
[models.fine]
kind = "formula"
sweep = { t = { from = 1, to = 2, points = "count" } }
outputs = { y = "scale*t" }
)");
  const auto sweep = [&](const char* range, const char* scale) {
    return run_fluxmap({"sweep", folder / "case.toml", "--vary", range, "--set", scale, "--json",
                        "--out", folder / "out"});
  };
  EXPECT_EQ(sweep("count=2:3:2", "scale=1").json()["recalled"], 0);
  const Ending more = sweep("count=2:5:4", "scale=1");
  EXPECT_EQ(more.json()["recalled"], 2);
  EXPECT_EQ(more.json()["points"][1]["outputs"]["y"].dump(), "[1.0,1.5,2.0]");
  EXPECT_THAT(more.error, Not(HasSubstr("changed")));
  const Ending scaled = sweep("count=2:3:2", "scale=2");
  EXPECT_EQ(scaled.json()["points"][1]["outputs"]["y"].dump(), "[2.0,3.0,4.0]");
  EXPECT_THAT(scaled.error, HasSubstr("changed"));
}

TEST(SweepFolder, AFailureIsKeptUntilTheSweepHasEndedAndIsThenTriedAgain) {
  OutsideModel model(R"([ $count = 2 ] && { echo no licence >&2; exit 1; }
[ $count = 4 ] && { echo > waits; sleep 100; })");
  const Process process(sweep_words(model, "x=0:1:6", "1"));
  ASSERT_TRUE(wait_until([&] { return fs::exists(model.folder / "waits"); }));
  EXPECT_THAT(sweep_of(model, "x=0:1:6").error, HasSubstr("another run is using this folder"));
  kill(process.id(), SIGINT);
  EXPECT_THAT(process.wait().error, HasSubstr("The same command goes on from here"));
  EXPECT_EQ(contents_of(model.folder / "out/failed/001/errors.txt"), "no licence\n");
  EXPECT_EQ(model.new_calls(), 4);

  const Ending resumed = sweep_of(model, "x=0:1:6");
  EXPECT_EQ(resumed.status, 1);
  EXPECT_THAT(resumed.out, HasSubstr("\n0.2,,\n"));
  EXPECT_EQ(model.new_calls(), 3);
  EXPECT_EQ(sweep_of(model, "x=0:1:6").status, 0);
  EXPECT_EQ(model.new_calls(), 1);
}

TEST(SweepFolder, AFullDiskIsAClearErrorAndTheJournalStillOpens) {
  OutsideModel model;
  std::vector<std::string> words = sweep_words(model, "x=0:1:20", "1");
  words.insert(words.begin(), {"prlimit", "--fsize=2500"});
  const Ending ending = Process(words).wait();
  EXPECT_EQ(ending.status, 2);
  EXPECT_THAT(ending.error, HasSubstr("sweep-journal.jsonl: cannot write"));
  EXPECT_EQ(sweep_of(model, "x=0:1:20").status, 0);
  EXPECT_EQ(model.new_calls(), 20 + 1);
}

TEST(SweepFolder, OverwritesNothingOfTheUsersOrOfARun) {
  for (const char* name : {"sweep.csv", "sweep-journal.jsonl", "resolved.toml", "meshes/a.mesh"}) {
    OutsideModel model;
    const std::string file = model.folder.write(std::string("out/") + name, "mine");
    const Ending ending = sweep_of(model, "x=0:1:2");
    EXPECT_EQ(ending.status, 2) << name;
    EXPECT_THAT(ending.error, HasSubstr("hoose another"));
    EXPECT_EQ(contents_of(file), "mine");
  }
  const OutsideModel model;
  EXPECT_EQ(model.run({"--max-fine", "1"}).status, 1);
  EXPECT_EQ(sweep_of(model, "x=0:1:2").status, 2);
  fs::remove_all(model.folder / "out");
  const std::string table = sweep_of(model, "x=0:1:2").out;
  EXPECT_EQ(model.run().status, 2);
  EXPECT_EQ(sweep_of(model, "misspelt=0:1:2").status, 2);
  EXPECT_EQ(contents_of(model.folder / "out/sweep.csv"), table);
}

TEST(SweepFolder, AStoredOneStillOpens) {
  const Folder folder;
  fs::copy(source("tests/data/sweep-journal-1"), folder / "out");
  const Ending ending = run_fluxmap({"sweep", source("tests/data/format-1/command"), "--vary",
                                     "radius=20:40:5", "--json", "--out", folder / "out"});
  EXPECT_EQ(ending.status, 0);
  EXPECT_EQ(ending.json()["recalled"], 3);
}

}  // namespace
}  // namespace fluxmap::test
