#include <gmock/gmock.h>

#include "tests/app/program.h"

namespace fluxmap::test {
namespace {

/// Evaluates epe4 on one rank and on two, and returns the statistics of the two.
nlohmann::ordered_json expect_agreement(const std::string& accuracy, double tolerance) {
  const Folder folder;
  const std::vector<std::string> words{
      "eval",  "epe4",           "--gradient", "--json",
      "--out", folder / "field", "--set",      "models.fine.accuracy=" + accuracy};
  const Ending together = run_on_two_ranks(words);
  EXPECT_EQ(together.status, 0) << together.error;
  EXPECT_THAT(contents_of(folder / "field/field.vtu"),
              testing::HasSubstr("Name=\"B\" NumberOfComponents=\"3\""));
  const auto two = together.json();
  const auto one = run_fluxmap(words).json();
  for (const auto& [name, value] : one["outputs"].items()) {
    const double expected = value;
    EXPECT_NEAR(two["outputs"][name], expected, tolerance * expected) << name;
    for (const auto& [variable, slope] : one["gradient"][name].items())
      EXPECT_NEAR(two["gradient"][name][variable], slope, tolerance * expected) << name << variable;
  }
  return two["statistics"];
}

TEST(Ranks, TwoGiveTheOutputsOfOneOnTheSameMesh) { expect_agreement("0.5", 1e-6); }

// The rough solutions that plan a mesh differ, so a few cells near the threshold may be split by
// one and not by the other.
TEST(Ranks, TwoRefineAsOneDoesAndHalveTheMatrix) {
  const auto statistics = expect_agreement("1e-2", 1e-4);
  EXPECT_EQ(statistics["ranks"], 2);
  EXPECT_LT(statistics["most_entries_on_a_rank"],
            0.55 * statistics["matrix_entries"].get<double>());
}

/// The shares of the memory follow `ulimit -m`.
nlohmann::ordered_json run_within(const std::string& megabytes,
                                  const std::vector<std::string>& words) {
  const Ending ending = run_on_two_ranks(words, {"prlimit", "--rss=" + megabytes + "000000"});
  EXPECT_EQ(ending.status, ending.json().value("status", "") == "budget" ? 1 : 0) << ending.error;
  return ending.json();
}

// The points need from 14,000 to 21,000 unknowns, and the second one more than the first.
TEST(Ranks, SolveAPointEachUntilOneNeedsThemAll) {
  const std::vector<std::string> words{"sweep", "epe4", "--vary", "x5=8:3:8", "--json"};
  const auto roomy = run_within("4000", words)["points"];
  const auto cramped = run_within("82", words)["points"];
  ASSERT_EQ(cramped.size(), 8);
  for (std::size_t point = 0; point < cramped.size(); ++point) {
    EXPECT_EQ(roomy[point]["statistics"]["ranks"], 1);
    EXPECT_EQ(cramped[point]["design"], roomy[point]["design"]);
    const double force = roomy[point]["outputs"]["force"];
    EXPECT_NEAR(cramped[point]["outputs"]["force"], force, 1e-4 * force);
  }
  EXPECT_EQ(cramped.front()["statistics"]["ranks"], 1);
  EXPECT_EQ(cramped.back()["statistics"]["ranks"], 2);
}

TEST(Ranks, APopulationOf3DFieldsGoesOnAsOnOneJob) {
  std::vector<std::string> words{"run",    "epe4",       "--method",
                                 "de",     "--max-fine", "4",
                                 "--json", "--set",      "models.fine.accuracy=0.5"};
  const auto roomy = run_within("4000", words)["history"];
  const auto cramped = run_within("1", words)["history"];
  words.insert(words.end(), {"--jobs", "1"});
  const auto alone = run_fluxmap(words).json()["history"];
  ASSERT_EQ(alone.size(), 4);
  for (std::size_t step = 0; step < alone.size(); ++step) {
    EXPECT_NEAR(roomy.at(step)["violation"], alone[step]["violation"], 1e-5);
    EXPECT_NEAR(cramped.at(step)["violation"], alone[step]["violation"], 1e-5);
  }
}

TEST(Ranks, AllEndWithOneMessageOnBadInput) {
  const Ending ending = run_on_two_ranks({"eval", "team20", "--set", "ampere_trns=1", "--json"});
  EXPECT_EQ(ending.status, 2);
  EXPECT_THAT(ending.json()["error"].get<std::string>(), testing::HasSubstr("ampere_turns"));
}

}  // namespace
}  // namespace fluxmap::test
