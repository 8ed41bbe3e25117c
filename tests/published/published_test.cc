#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>

#include "optimizers/optimize.h"
#include "tests/published/referee.h"

namespace fluxmap::test {
namespace {

struct MultistartSummary {
  int solved = 0;
  /// Fine evaluations of `auto`, and of SLSQP on the fine level alone.
  std::vector<long> ours{}, theirs{};
};

long median(std::vector<long> counts) {
  std::ranges::sort(counts);
  return counts[counts.size() / 2];
}

/// With one level, the pairs are left out: most are there for their several minima.
MultistartSummary run_all(Mode mode, int levels) {
  MultistartSummary tally;
  unsigned seed = 0;
  for (const PublishedProblem& published : PublishedProblem::all()) {
    ++seed;
    if (levels == 1 && published.has_own_coarse_model()) continue;
    const Result result = optimize(published.problem(mode, levels, seed), {});
    const auto [is_solved, objection] = referee(published, mode, result);
    EXPECT_EQ(objection, "") << published.name << " on " << levels
                             << " level(s): " << result.reason;
    if (!is_solved) {
      fmt::print(
          "{} on {} level(s) ends {} at {:.6g} after {} evaluations; its optimum is {:.6g}\n",
          published.name, levels, to_string(result.status), result.cost,
          result.evaluations.front().second, published.optimum);
    }
    tally.solved += static_cast<int>(is_solved);
    tally.ours.push_back(result.evaluations.front().second);
    const Result peer = optimize(published.problem(mode, 1, seed), {.method = "sqp"});
    tally.theirs.push_back(peer.evaluations.front().second);
  }
  fmt::print("{} level(s): {} of {} solved, in a median of {} evaluations; SLSQP takes {}\n",
             levels, tally.solved, tally.ours.size(), median(tally.ours), median(tally.theirs));
  return tally;
}

void expect_solved(Mode mode, double min_fraction) {
  const MultistartSummary one = run_all(mode, 1);
  const MultistartSummary two = run_all(mode, 2);
  EXPECT_GE(one.ours.size(), 60);
  for (const MultistartSummary& tally : {one, two})
    EXPECT_GE(tally.solved, min_fraction * static_cast<double>(tally.ours.size()));
  EXPECT_LE(median(one.ours), median(one.theirs));
  EXPECT_LE(2 * median(two.ours), median(two.theirs));
}

TEST(PublishedProblems, AreSolvedWithExactDerivatives) { expect_solved(Mode::derivatives, 0.95); }
TEST(PublishedProblems, AreSolvedAsBlackBoxes) { expect_solved(Mode::black_box, 0.92); }
TEST(PublishedProblems, AreSolvedThroughNoise) { expect_solved(Mode::noisy, 0.90); }

TEST(Referee, ObjectsToEachKindOfFalseVerdict) {
  const std::vector<PublishedProblem> all = PublishedProblem::all();
  const PublishedProblem& hs33 = *std::ranges::find(all, "hs33", &PublishedProblem::name);
  const auto ruling = [&](Status status, std::vector<double> design) {
    return referee(
        hs33, Mode::black_box,
        {.status = status, .tolerance = 1e-6, .feasible = true, .design = std::move(design)});
  };
  const double root = std::sqrt(2.0);
  EXPECT_TRUE(ruling(Status::converged, {0, root, root}).is_solved);
  // A saddle point, and a design that misses a constraint.
  EXPECT_NE(ruling(Status::converged, {0, 0, 2}).objection, "");
  EXPECT_NE(ruling(Status::converged, {0, 1, 1}).objection, "");
  EXPECT_NE(ruling(Status::infeasible, {0, 1, 1}).objection, "");
  EXPECT_EQ(ruling(Status::stalled, {0, 0, 2}).objection, "");
}

}  // namespace
}  // namespace fluxmap::test
