#include "optimizers/global_search.h"

#include <algorithm>
#include <random>

#include "core/parallel.h"
#include "optimizers/local_search.h"

namespace fluxmap::optimizers {
namespace {

/// By turns the least violation and the least cost, passing over points close to an earlier one.
std::vector<Vector> promising_starts(const Subproblem& problem, const std::vector<Vector>& points) {
  std::vector<Candidate> left;
  for (const Vector& point : points) {
    if (const auto sample = problem.respond(point, false)) {
      left.push_back(judge(problem.form, point, sample->values, problem.tolerance));
    }
  }
  std::vector<Vector> starts;
  while (!left.empty()) {
    const auto next = std::ranges::min_element(left, [&](const Candidate& a, const Candidate& b) {
      return starts.size() % 3 == 2 ? a.cost < b.cost : a.is_better_than(b);
    });
    starts.push_back(next->point);
    std::erase_if(left, [&](const Candidate& other) {
      return (other.point - starts.back()).lpNorm<Eigen::Infinity>() < 0.08;
    });
  }
  return starts;
}

}  // namespace

std::vector<Vector> scatter(int dimensions, int count, unsigned seed) {
  // The generator's numbers are fixed by the standard; those of its distributions are not.
  std::mt19937 random(seed);
  const auto uniform = [&] { return (static_cast<double>(random()) + 0.5) / 4294967296.0; };
  std::vector<Vector> points(count, Vector(dimensions));
  for (int axis = 0; axis < dimensions; ++axis) {
    for (int index = 0; index < count; ++index) {
      points[index][axis] = (index + uniform()) / count;
      std::swap(points[index][axis], points[random() % (index + 1)][axis]);
    }
  }
  return points;
}

std::optional<Candidate> solve_globally(const Subproblem& problem, const Vector& start,
                                        const std::vector<Vector>& points) {
  // A noisy model is a simulation, and its local searches are dear.
  const std::size_t most_searches = problem.noise > 0 ? 8 : 24;
  const int enough_hits = problem.noise > 0 ? 2 : 6;
  const double resolution = problem.noise > 0 ? 30 * problem.tolerance : 1e-7;
  std::vector<Vector> starts = promising_starts(problem, points);
  starts.insert(starts.begin(), start);
  starts.resize(std::min(starts.size(), most_searches));
  std::optional<Candidate> best;
  int hits = 0;
  bool only_one_optimum = true;
  // Searches run in pairs whatever the number of jobs, so that the result does not depend on it.
  std::array<std::optional<Candidate>, 2> pair;
  for (std::size_t index = 0; index < starts.size(); ++index) {
    if (index % 2 == 0) {
      for_each_index(index + 1 < starts.size() ? 2 : 1, problem.is_thread_safe, [&](int which) {
        pair.at(which) = solve_locally(problem, starts[index + which]);
      });
    }
    const std::optional<Candidate>& found = pair.at(index % 2);
    if (!found) continue;
    const auto measure = [](const Candidate& c) { return c.feasible ? c.cost : c.violation; };
    if (best && found->feasible == best->feasible &&
        std::abs(measure(*found) - measure(*best)) <=
            resolution * (std::abs(measure(*best)) + (problem.form.is_match ? 1 : 1e-6))) {
      ++hits;
    } else {
      only_one_optimum = !best;
      if (!best || found->is_better_than(*best)) {
        best = found;
        hits = 1;
      }
    }
    if (hits >= enough_hits && (only_one_optimum || problem.noise > 0)) break;
  }
  return best;
}

}  // namespace fluxmap::optimizers
