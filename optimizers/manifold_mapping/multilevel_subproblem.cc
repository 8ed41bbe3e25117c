#include "optimizers/manifold_mapping/multilevel_subproblem.h"

#include "optimizers/manifold_mapping/manifold_mapping.h"
#include "optimizers/subproblem/global_search.h"
#include "optimizers/subproblem/local_search.h"

namespace fluxmap::optimizers {

MultilevelSubproblem MultilevelSubproblem::restated(const SubproblemTransform& restate) const {
  MultilevelSubproblem result = *this;
  for (Subproblem& level_problem : result.levels) level_problem = restate(level_problem);
  return result;
}

std::optional<Iterate> MultilevelSubproblem::solve(const Vector& start) const {
  const Subproblem& top = levels.front();
  if (levels.size() == 1)
    return scattered.empty() ? solve_locally(top, start) : solve_globally(top, start, scattered);
  constexpr int max_iterations = 40;
  const MultilevelSubproblem below{{levels.begin() + 1, levels.end()}, scattered, tolerance / 10};
  Secants secants(top.form, start.size());
  std::optional<Iterate> next = below.solve(start);
  for (int iteration = 0; next && iteration < max_iterations; ++iteration) {
    const Vector point = next->point;
    const auto fine = top.respond(point, false);
    const auto coarse = levels[1].respond(point, false);
    if (!fine || !coarse) break;
    secants.add(fine->values, coarse->values);
    next = below.restated(secants.manifold_mapping()).solve(point);
    if (next && (next->point - point).lpNorm<Eigen::Infinity>() <= tolerance) {
      return judge(top.form, point, fine->values, std::max(top.tolerance, 10 * tolerance));
    }
  }
  // The levels are too far apart for the mapping, so this one has to manage alone.
  return solve_locally(top, start);
}

}  // namespace fluxmap::optimizers
