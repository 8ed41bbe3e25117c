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

TEST(Ranks, AllEndWithOneMessageOnBadInput) {
  const Ending ending = run_on_two_ranks({"eval", "team20", "--set", "ampere_trns=1", "--json"});
  EXPECT_EQ(ending.status, 2);
  EXPECT_THAT(ending.json()["error"].get<std::string>(), testing::HasSubstr("ampere_turns"));
}

}  // namespace
}  // namespace fluxmap::test
