#include <csignal>
#include <thread>

#include "tests/app/program.h"
#include "tests/support/matchers.h"

namespace fluxmap::test {
namespace {

using testing::HasSubstr;

TEST(LostOutput, AFullDiskUnderStandardOutputIsAnError) {
  for (const char* words :
       {"eval parabola --json", "run parabola", "keys", "--help", "sweep parabola --vary x=0:1:3",
        "sweep parabola --json --vary x=0:1:3"}) {
    const Ending ending =
        Process({"sh", "-c", std::string("\"$0\" ") + words + " > /dev/full", FLUXMAP_PROGRAM})
            .wait();
    EXPECT_EQ(ending.status, 2) << words;
    EXPECT_THAT(ending.error, HasSubstr("cannot write to standard output")) << words;
  }
}

TEST(LostOutput, AFileThatCannotBeWrittenEndsTheRunAndTheResumedRunIsTheSame) {
  Folder folder;
  const auto unbroken = run_fluxmap({"run", "epe1", "--json", "--out", folder / "whole"}).json();
  // A file in the place of a folder, since a full disk needs privileges to make.
  for (const std::string blocked : {"final", "meshes"}) {
    const std::filesystem::path name = "without-" + blocked;
    const std::filesystem::path out = folder / name;
    ASSERT_EQ(run_fluxmap({"run", "parabola", "--out", out}).status, 0);
    std::filesystem::remove_all(out / blocked);
    folder.write(name / blocked, "");
    const Ending stopped = run_fluxmap({"run", "epe1", "--json", "--out", out});
    EXPECT_EQ(stopped.status, 2) << blocked;
    EXPECT_THAT(stopped.error, HasSubstr("cannot write"));
    std::filesystem::remove(out / blocked);
    const auto resumed = run_fluxmap({"run", "epe1", "--json", "--out", out}).json();
    EXPECT_EQ(resumed["design"], unbroken["design"]) << blocked;
    EXPECT_EQ(resumed["cost"], unbroken["cost"]) << blocked;
  }
}

TEST(Programs, DieWithFluxmapEvenFromAnotherSession) {
  Folder folder;
  folder.write(
      "case.toml",
      "format = 1\n[models.fine]\nkind = 'command'\ncommand = ['sh', 'm.sh']\noutputs = ['y']\n");
  folder.write("m.sh",
               "(setsid sh -c 'echo $$ > draft; mv draft pid; exec sleep 40' &)\nsleep 40\n");
  Process fluxmap({FLUXMAP_PROGRAM, "eval", folder / "case.toml"});
  const auto comes_true = [](const auto& condition) {
    for (int waited = 0; waited < 1000 && !condition(); ++waited)
      std::this_thread::sleep_for(std::chrono::milliseconds(20));
    return condition();
  };
  ASSERT_TRUE(comes_true([&] { return std::filesystem::exists(folder / "pid"); }));
  const std::string orphan =
      "/proc/" + std::to_string(std::stoi(contents_of(folder / "pid"))) + "/cmdline";
  kill(fluxmap.id(), SIGKILL);
  static_cast<void>(fluxmap.wait());
  EXPECT_TRUE(comes_true([&] { return contents_of(orphan).empty(); }));
}

TEST(Warnings, ReachTheTerminalTheJsonAndTheReportOnceEach) {
  Folder folder;
  folder.write("case.toml", R"~(format = 1
length_unit = "mm"
variables.r = { min = 5, max = 20, start = 10 }
materials.wire = { density = 8.9 }
goal.match = { B = 0.03 }
[models.fine]
kind = "fem"
symmetry = "axisymmetric"
regions = [{ name = "coil", material = "wire", ampere_turns = 1000, rectangle = ["r", -5, "r + 5", 5] }]
outputs = { B = "By(0, 0)" })~");
  const auto count_in = [](const std::string& text) {
    int count = 0;
    for (auto at = text.find("so light"); at != std::string::npos;
         at = text.find("so light", at + 1))
      ++count;
    return count;
  };
  for (std::vector<std::string> words :
       {std::vector<std::string>{"validate"}, {"eval"}, {"run", "--out", folder / "out"}}) {
    words.insert(words.end(), {folder / "case.toml", "--json"});
    const Ending ending = run_fluxmap(words);
    EXPECT_EQ(count_in(ending.error), 1) << words[0];
    EXPECT_EQ(count_in(ending.json()["warnings"].dump()), 1) << words[0];
  }
  EXPECT_EQ(count_in(contents_of(folder / "out/report.html")), 1);
  const Ending sweep = run_fluxmap({"sweep", folder / "case.toml", "--vary", "r=5:20:3"});
  EXPECT_EQ(count_in(sweep.error), 1);
  EXPECT_THAT(sweep.out, testing::StartsWith("r,B,error(B)\n"));
}

}  // namespace
}  // namespace fluxmap::test
