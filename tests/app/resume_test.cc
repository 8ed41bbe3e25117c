#include <fmt/format.h>
#include <gmock/gmock.h>

#include <csignal>
#include <random>

#include "tests/app/outside_model.h"

namespace fluxmap::test {
namespace {

namespace fs = std::filesystem;
using testing::HasSubstr;

void expect_same_end(const nlohmann::ordered_json& resumed,
                     const nlohmann::ordered_json& unbroken) {
  for (const char* key : {"status", "design", "cost", "outputs"})
    EXPECT_EQ(resumed[key], unbroken[key]) << key;
  EXPECT_EQ(resumed["evaluations"]["fine"], unbroken["evaluations"]["fine"]);
}

/// Kills the run once its journal has grown to a random share of `size`, and a little later.
void kill_at_random(const std::vector<std::string>& words, const fs::path& journal,
                    std::uintmax_t size, std::mt19937& random) {
  fs::remove_all(journal.parent_path());
  const Process process(words);
  const std::uintmax_t wanted = random() % (size * 95 / 100);
  ASSERT_TRUE(wait_until([&] { return fs::exists(journal) && fs::file_size(journal) >= wanted; }));
  std::this_thread::sleep_for(std::chrono::microseconds(random() % 5000));
  kill(process.id(), SIGKILL);
  static_cast<void>(process.wait());
}

TEST(Resume, AProgramsRunThatIsKilledRepeatsOnlyWhatWasInFlight) {
  OutsideModel model;
  const auto unbroken = model.run({"--jobs", "2"}).json();
  const long calls = model.new_calls();
  EXPECT_EQ(unbroken["evaluations"]["fine"], calls);
  const fs::path journal = model.folder / "out/journal.jsonl";
  const std::uintmax_t size = fs::file_size(journal);
  std::mt19937 random(1);
  for (int trial = 0; trial < 35; ++trial) {
    kill_at_random(model.run_words({"--jobs", "2"}), journal, size, random);
    expect_same_end(model.run().json(), unbroken);
    EXPECT_LE(model.new_calls(), calls + 2);
  }
}

TEST(Resume, AFieldModelsRunThatIsKilledEndsOnTheSameBits) {
  const Folder folder;
  const std::vector<std::string> words{FLUXMAP_PROGRAM, "run",   "relay",
                                       "--json",        "--out", folder / "out"};
  const auto unbroken = Process(words).wait().json();
  const fs::path journal = folder / "out/journal.jsonl";
  const auto evaluations_in_journal = [&] {
    std::istringstream lines(contents_of(journal));
    int count = 0;
    for (std::string line; std::getline(lines, line);)
      count += line.starts_with(R"({"type":"evaluation")") ? 1 : 0;
    return count;
  };
  const int evaluations = evaluations_in_journal();
  const std::uintmax_t size = fs::file_size(journal);
  std::mt19937 random(1);
  for (int trial = 0; trial < 15; ++trial) {
    kill_at_random(words, journal, size, random);
    expect_same_end(Process(words).wait().json(), unbroken);
    EXPECT_EQ(evaluations_in_journal(), evaluations);
  }
}

TEST(Resume, ALargerBudgetEndsAsAnUnbrokenRunInSpaceAndForACircuit) {
  for (const char* name : {"epe4", "asco1"}) {
    const Folder folder;
    EXPECT_EQ(run_fluxmap({"run", name, "--max-fine", "2", "--out", folder / "out"}).status, 1);
    const auto resumed = run_fluxmap({"run", name, "--json", "--out", folder / "out"}).json();
    expect_same_end(resumed, run_fluxmap({"run", name, "--json"}).json());
    EXPECT_EQ(resumed["recalled"], 2) << name;
  }
}

TEST(Resume, AnotherToleranceOrMethodKeepsWhatWasComputed) {
  OutsideModel model;
  EXPECT_EQ(model.run({"--tolerance", "1e-2"}).status, 0);
  long total = model.new_calls();
  for (const std::vector<std::string>& flags :
       {std::vector<std::string>{"--tolerance", "1e-6"}, {"--method", "sqp"}}) {
    OutsideModel fresh;
    EXPECT_EQ(fresh.run(flags).status, 0);
    const auto result = model.run(flags).json();
    const long calls = model.new_calls();
    EXPECT_EQ(result["status"], "converged");
    EXPECT_NEAR(result["cost"], 4, 1e-5);
    EXPECT_LT(calls, fresh.new_calls());
    EXPECT_EQ(result["recalled"], total);
    EXPECT_EQ(result["evaluations"]["fine"], total += calls);
    expect_same_end(model.run(flags).json(), result);
    EXPECT_EQ(model.new_calls(), 0);
  }
}

TEST(Resume, AChangedScriptOrDataFileIsNoticedButNotALog) {
  OutsideModel model("", "depends_on = ['data']");
  model.folder.write("data", "1");
  static_cast<void>(model.run());
  const long calls = model.new_calls();
  EXPECT_EQ(model.run().status, 0);
  EXPECT_EQ(model.new_calls(), 0);
  model.write_script("# edited");
  EXPECT_THAT(model.run().error, HasSubstr("'fine' or one of its files has changed"));
  EXPECT_EQ(model.new_calls(), calls);
  model.folder.write("data", "2");
  EXPECT_EQ(model.run().json()["recalled"], 0);
}

TEST(Resume, AChangedSteelCurveOrIncludedNetlistIsNoticed) {
  for (const auto& [name, file, old, with] : {std::tuple{"epe3b", "mild-steel.csv", "\n", "\n\n"},
                                              {"asco1", "generic-035.lib", "530", "500"}}) {
    Folder folder;
    ASSERT_EQ(run_fluxmap({"new", folder / "case", "--from", name}).status, 0);
    const auto recalled = [&] {
      return run_fluxmap({"run", folder / "case", "--json", "--out", folder / "out"})
          .json()["recalled"];
    };
    EXPECT_EQ(recalled(), 0);
    // Neither the title nor the folder's place matters.
    fs::rename(folder / "case", folder / "old");
    fs::copy(folder / "old", folder / "case");
    folder.write("case/case.toml",
                 replaced(contents_of(folder / "old/case.toml"), "title = \"", "title = \"My "));
    EXPECT_GT(recalled(), 1);
    folder.write(std::string("case/") + file,
                 replaced(contents_of(folder / "old/" + file), old, with));
    EXPECT_EQ(recalled(), 0) << name;
  }
}

TEST(Resume, OverwritesNothingOfTheUsers) {
  for (const char* name : {"report.html", "result.json", "journal.jsonl", "final/notes.txt"}) {
    OutsideModel model;
    const std::string file = model.folder.write(std::string("out/") + name, "mine");
    const Ending ending = model.run();
    EXPECT_EQ(ending.status, 2) << name;
    EXPECT_THAT(ending.error, HasSubstr("hoose another"));
    EXPECT_EQ(contents_of(file), "mine");
  }
}

TEST(Resume, StoredRunFoldersStillOpen) {
  const Folder folder;
  fs::copy(source("tests/data/format-1/command"), folder / "case");
  for (const auto& [name, has_journal] :
       {std::pair{"run-without-journal", false}, {"journal-1", true}}) {
    fs::copy(source("tests/data/") + name, folder / name);
    const auto result =
        run_fluxmap({"run", folder / "case", "--json", "--out", folder / name}).json();
    EXPECT_EQ(result["status"], "converged");
    EXPECT_EQ(result["recalled"] > 0, has_journal);
  }
}

TEST(Resuming, GoesOnFromTheStoredMeshesOfEachLayout) {
  for (const char* name : {"meshes-1", "meshes-2"}) {
    const Folder folder;
    fs::copy(source("tests/data/") + name, folder / "out", fs::copy_options::recursive);
    const Ending ending = run_fluxmap({"run", source("tests/data/meshes-1/case.toml"), "--levels",
                                       "fine", "--jobs", "1", "--json", "--out", folder / "out"});
    EXPECT_EQ(ending.json()["status"], "converged");
    EXPECT_EQ(ending.json()["recalled"], 1);
    const std::string journal = contents_of(folder / "out/journal.jsonl");
    // On one job it is after the search that the report draws the start on a mesh of its own.
    const std::string search = journal.substr(0, journal.rfind(R"("type":"end")"));
    EXPECT_EQ(search.find("\"meshes\":1"), search.rfind("\"meshes\":1"))
        << "a second mesh was made";
  }
}

TEST(Resuming, AConvergedRunKeepsOneMeshAndGoesOnFromIt) {
  const Folder folder;
  const auto run = [&](const char* out, const char* starts) {
    return run_fluxmap({"run", "epe1", "--json", "--out", folder / out, "--starts", starts}).json();
  };
  ASSERT_EQ(run("broken", "1")["status"], "converged");
  EXPECT_EQ(std::distance(fs::directory_iterator(folder / "broken/meshes"), {}), 1);
  const auto resumed = run("broken", "3");
  EXPECT_GT(resumed["recalled"], 0);
  EXPECT_EQ(resumed["design"], run("whole", "3")["design"]);
}

TEST(Stopping, ASignalLeavesTheBestDesignAReportAndNoWorker) {
  for (const int signal : {SIGINT, SIGTERM, SIGKILL}) {
    OutsideModel model("[ $count = 3 ] && { sleep 100 & echo $! > sleeper; wait; }");
    const Process process(model.run_words({"--jobs", "1"}));
    ASSERT_TRUE(wait_until([&] { return contents_of(model.folder / "sleeper").ends_with('\n'); }));
    const Ending second = model.run();
    EXPECT_EQ(second.status, 2);
    EXPECT_THAT(second.error, HasSubstr("another run is using this folder"));
    kill(process.id(), signal);
    const Ending ending = process.wait();
    const std::string sleeper =
        fmt::format("/proc/{}/cmdline", std::stoi(contents_of(model.folder / "sleeper")));
    EXPECT_TRUE(wait_until([&] { return contents_of(sleeper).empty(); }));
    if (signal == SIGKILL) continue;
    EXPECT_EQ(ending.status, 1);
    EXPECT_EQ(ending.json()["interrupted"], true);
    EXPECT_EQ(ending.json()["design"].size(), 3);
    EXPECT_THAT(contents_of(model.folder / "out/report.html"), HasSubstr("stopped by a signal"));
    EXPECT_THAT(contents_of(model.folder / "out/journal.jsonl"), Not(HasSubstr("failure")));
    EXPECT_EQ(model.run().json()["recalled"], 2);
  }
}

TEST(Stopping, AProgramThatTheSignalReachesFirstHasNotFailed) {
  for (const char* ending : {"kill -TERM $$", "exit 143"}) {
    const OutsideModel model(
        fmt::format("[ $count = 3 ] && {{ (sleep 0.3; kill -TERM $PPID) & {}; }}", ending));
    EXPECT_EQ(model.run({"--jobs", "1"}).json()["interrupted"], true) << ending;
    EXPECT_THAT(contents_of(model.folder / "out/journal.jsonl"), Not(HasSubstr("failure")));
    expect_same_end(model.run().json(), OutsideModel().run().json());
  }
}

TEST(Stopping, AFullDiskIsAClearErrorAndTheJournalStillOpens) {
  OutsideModel model;
  std::vector<std::string> words = model.run_words();
  words.insert(words.begin(), {"prlimit", "--fsize=2500"});
  const Ending ending = Process(words).wait();
  EXPECT_EQ(ending.status, 2);
  EXPECT_THAT(ending.error, HasSubstr("journal.jsonl: cannot write"));
  const auto resumed = model.run().json();
  EXPECT_GT(resumed["recalled"], 2);
  expect_same_end(resumed, OutsideModel().run().json());
}

}  // namespace
}  // namespace fluxmap::test
