#include <gmock/gmock.h>

#include <thread>

#include "tests/app/program.h"

namespace fluxmap::test {
namespace {

using testing::HasSubstr;

/// Evaluates a case whose model is a shell script.
Ending evaluate_script(Folder& folder, const std::string& script, const std::string& keys = "") {
  std::filesystem::permissions(folder.write("model.sh", "#!/bin/sh\n" + script),
                               std::filesystem::perms::owner_all);
  return run_fluxmap({"eval", "--json", folder.write("case.toml", R"~(format = 1
[variables]
x = { min = 0, max = 4, start = 2.5 }
[parameters]
kept_back = 1
[models.fine]
kind = "command"
command = ["./model.sh", "$(touch hacked); two words"]
outputs = ["p"]
)~" + keys)});
}

TEST(CommandModel, GetsTheVariablesAndItsArgumentsAsTheyAreWritten) {
  Folder folder;
  const Ending ending = evaluate_script(
      folder,
      R"(cat > input; printf %s "$1" > argument; echo a log; echo '{"p": 1.5e3, "q": "x"}')",
      "parameters = { cells = 10 }");
  EXPECT_EQ(ending.json()["outputs"]["p"], 1500);
  EXPECT_EQ(contents_of(folder / "input"), "{\"x\":2.5,\"cells\":10.0}\n");
  EXPECT_EQ(contents_of(folder / "argument"), "$(touch hacked); two words");
  EXPECT_FALSE(std::filesystem::exists(folder / "hacked"));
}

TEST(CommandModel, EachWayToFailIsNamed) {
  for (const auto& [script, cause] :
       {std::pair{"echo no licence >&2; exit 4", "exited with status 4: no licence"},
        {"kill -SEGV $$", "died (Segmentation fault)"},
        {R"(echo '{"p": NaN}')", "finite numbers"},
        {R"(echo '{"p": 1e999}')", "finite numbers"},
        {R"(echo '{"p": null}')", "no number for 'p'"},
        {"true", "one JSON object"},
        {"yes", "more than 64 MB"}}) {
    Folder folder;
    const Ending ending = evaluate_script(folder, script);
    EXPECT_EQ(ending.status, 3) << script;
    EXPECT_THAT(ending.error, HasSubstr(cause));
  }
}

TEST(CommandModel, TheTimeoutEndsItsChildrenToo) {
  Folder folder;
  const Ending ending = evaluate_script(folder, "sleep 100 & echo $! > child; wait", "timeout = 1");
  EXPECT_THAT(ending.error, HasSubstr("longer than the `timeout` of 1 s"));
  const std::string status =
      "/proc/" + std::to_string(std::stoi(contents_of(folder / "child"))) + "/stat";
  std::this_thread::sleep_for(std::chrono::milliseconds(200));
  EXPECT_THAT(contents_of(status), testing::AnyOf("", HasSubstr(") Z")));
}

TEST(CommandModel, AMissingProgramIsBadInput) {
  Folder folder;
  const Ending ending = run_fluxmap(
      {"validate", folder.write("case.toml", contents_of(source("templates/command/case.toml")))});
  EXPECT_EQ(ending.status, 2);
  EXPECT_THAT(ending.error,
              testing::ContainsRegex("case.toml:[0-9]+: models.fine.command: .*chmod"));
}

TEST(CommandModel, ServesAsTheCoarseLevelToo) {
  const std::string file = source("templates/command/case.toml");
  const auto swapped =
      run_fluxmap({"run", file, "--levels", "coarse,fine", "--tolerance", "1e-3", "--json"}).json();
  const auto alone = run_fluxmap({"run", file, "--levels", "coarse", "--json"}).json();
  EXPECT_EQ(swapped["status"], "converged");
  EXPECT_NEAR(swapped["cost"], alone["cost"], 5e-3 * alone["cost"].get<double>());
}

}  // namespace
}  // namespace fluxmap::test
