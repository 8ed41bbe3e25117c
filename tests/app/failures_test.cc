#include <fmt/format.h>
#include <gmock/gmock.h>

#include "tests/app/outside_model.h"

namespace fluxmap::test {
namespace {

using testing::HasSubstr;

/// Shell code by which the script fails where an awk condition holds: x, y and z are $3, $5 and $7.
std::string failing_where(const std::string& condition, int seed = 0) {
  return fmt::format(
      R"(echo "$line" | awk -F '[{{}}":,]+' -v seed=$((count * 7919 + {})) '{{ srand(seed); rand(); exit {} }}' || exit 1)",
      1000003 * seed, condition);
}

void expect_optimum(const Ending& ending) {
  EXPECT_EQ(ending.status, 0) << ending.error;
  EXPECT_NEAR(ending.json()["cost"], 4, 1e-4);
  EXPECT_NEAR(ending.json()["design"]["y"], 1.0 / 3, 2e-3);
}

TEST(Failures, AutoReachesTheOptimumThoughOneInFiveFails) {
  for (int seed = 0; seed < 8; ++seed) {
    const OutsideModel model(failing_where("rand() < 0.2", seed));
    expect_optimum(model.run({"--jobs", "1"}));
    expect_optimum(model.run({"--jobs", "1", "--levels", "fine"}));
  }
}

TEST(Failures, AutoGoesRoundARegionThatAlwaysFails) {
  // Round the coarse optimum, round the start, and on the way between the start and the optimum.
  for (const char* region :
       {"$3 > 0.7", "$5 < -0.3", "($3 - 0.4)^2 + $5^2 + ($7 - 0.5)^2 < 0.06"}) {
    SCOPED_TRACE(region);
    const OutsideModel model(failing_where(fmt::format("({}) || rand() < 0.2", region)));
    expect_optimum(model.run({"--jobs", "1"}));
    expect_optimum(model.run({"--jobs", "1", "--levels", "fine"}));
  }
}

TEST(Failures, EachIsJournalledWithItsCauseAndItsFiles) {
  const OutsideModel model(R"(case $count in
  1) echo 'no licence' >&2; kill -SEGV $$ ;;
  2) echo '{"p": NaN, "q": 1}'; exit ;;
  3) printf 'garb\377age'; exit ;;
  4) sleep 100 ;;
esac)",
                           "timeout = 2");
  expect_optimum(model.run());
  EXPECT_THAT(contents_of(model.folder / "out/journal.jsonl"),
              AllOf(HasSubstr("Segmentation fault): no licence"), HasSubstr("NaN"),
                    HasSubstr("garb"), HasSubstr("timeout")));
  EXPECT_EQ(contents_of(model.folder / "out/failed/001/errors.txt"), "no licence\n");
  EXPECT_THAT(contents_of(model.folder / "out/failed/002/input.json"), HasSubstr("\"x\":"));
  EXPECT_EQ(contents_of(model.folder / "out/failed/003/output.txt"), "garb\377age");
}

TEST(Failures, TooManyEndWithTheCausesAndAreTriedAgainNextTime) {
  OutsideModel model(
      "[ -e licence ] || [ $count -lt 3 ] || { echo seat $((count % 2)) is taken >&2; exit 1; }");
  const Ending ending = model.run();
  EXPECT_EQ(ending.status, 3);
  EXPECT_THAT(ending.json()["reason"].get<std::string>(),
              AllOf(HasSubstr("seat 0"), HasSubstr("seat 1")));
  model.folder.write("licence", "");
  const Ending again = model.run();
  expect_optimum(again);
  EXPECT_EQ(again.json()["recalled"], 2);
}

}  // namespace
}  // namespace fluxmap::test
