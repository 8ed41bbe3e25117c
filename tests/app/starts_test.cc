#include "tests/app/small_case.h"

namespace fluxmap::test {
namespace {

using testing::HasSubstr;

class SeveralStarts : public SmallCase {};

/// Forrester's function falls to -0.98633 from this start, and is least at -6.02074.
constexpr const char* two_valleys =
    "x = { min = 0, max = 1, start = 0.1 }\n[goal]\nminimize = 'f'\n";

TEST_F(SeveralStarts, AreTakenUnaskedOnACheapModel) {
  const std::string text =
      std::string(two_valleys) +
      "[models.fine]\nkind = 'formula'\noutputs.f = '(6*x - 2)^2*sin(12*x - 4)'\n";
  EXPECT_THAT(expect_optimum(text, -6.02074)["reason"].get<std::string>(),
              HasSubstr("best of 8 starts"));
  expect_optimum(text + "[solve]\nstarts = 1", -0.98633);
  expect_optimum(text, -0.98633, {"--method", "sqp"});
  expect_optimum(text, -6.02074, {"--method", "sqp", "--starts", "6"});
}

TEST_F(SeveralStarts, OnAProgramAreCountedResumedAndHeldToTheBudget) {
  const std::string text =
      two_valleys + program("fine", {{"f", R"((6*v["x"] - 2)^2*sin(12*v["x"] - 4))"}});
  const Json one = expect_optimum(text, -0.98633, {"--out", folder / "out"});
  const Json six = expect_optimum(text, -6.02074, {"--out", folder / "out", "--starts", "6"});
  EXPECT_EQ(six["recalled"], one["evaluations"]["fine"]);
  EXPECT_EQ(six["evaluations"]["fine"], std::ranges::count(contents_of(folder / "fine.log"), '\n'));
  const Json cut_short = run(text, {"--starts", "6", "--max-fine", "25"});
  EXPECT_EQ(cut_short["status"], "budget");
  EXPECT_EQ(cut_short["evaluations"]["fine"], 25);
}

}  // namespace
}  // namespace fluxmap::test
