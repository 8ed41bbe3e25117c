#include <gmock/gmock.h>

#include "tests/app/program.h"

namespace fluxmap::test {
namespace {

Ending run_on_two_ranks(std::vector<std::string> words) {
  words.insert(words.begin(), {"mpirun", "--allow-run-as-root", "--oversubscribe", "--mca", "btl",
                               "self,vader", "-n", "2", FLUXMAP_PROGRAM});
  return Process(words).wait();
}

TEST(Ranks, TwoGiveTheOutputsOfOneAndHalveTheMatrix) {
  const Folder folder;
  const std::vector<std::string> words{"eval",   "epe4",  "--gradient",
                                       "--json", "--out", folder / "field"};
  const Ending together = run_on_two_ranks(words);
  ASSERT_EQ(together.status, 0) << together.error;
  EXPECT_THAT(contents_of(folder / "field/field.vtu"),
              testing::HasSubstr("Name=\"B\" NumberOfComponents=\"3\""));
  const auto two = together.json();
  const auto one = run_fluxmap(words).json();
  for (const auto& [name, value] : one["outputs"].items()) {
    const double expected = value;
    EXPECT_NEAR(two["outputs"][name], expected, 1e-6 * expected) << name;
    for (const auto& [variable, slope] : one["gradient"][name].items())
      EXPECT_NEAR(two["gradient"][name][variable], slope, 1e-5 * expected) << name << variable;
  }
  const double entries = one["statistics"]["matrix_entries"];
  EXPECT_EQ(two["statistics"]["ranks"], 2);
  EXPECT_EQ(two["statistics"]["matrix_entries"], entries);
  EXPECT_LT(two["statistics"]["most_entries_on_a_rank"], 0.55 * entries);
}

TEST(Ranks, AllEndWithOneMessageOnBadInput) {
  const Ending ending = run_on_two_ranks({"eval", "team20", "--set", "ampere_trns=1", "--json"});
  EXPECT_EQ(ending.status, 2);
  EXPECT_THAT(ending.json()["error"].get<std::string>(), testing::HasSubstr("ampere_turns"));
}

}  // namespace
}  // namespace fluxmap::test
