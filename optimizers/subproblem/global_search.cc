#include "optimizers/subproblem/global_search.h"

#include <algorithm>
#include <random>

#include "core/system/parallel.h"
#include "optimizers/subproblem/local_search.h"

namespace fluxmap::optimizers {
namespace {

/// Local optima that are equally good.
struct Basin {
  Iterate best;
  int hits = 1;
};

/// Keeps the valleys in order, the best first.
void add_to_valleys(const Subproblem& problem, const Iterate& found, std::vector<Basin>& valleys) {
  const double resolution = problem.noise > 0 ? 30 * problem.tolerance : 1e-7;
  const auto depth = [](const Iterate& candidate) {
    return candidate.feasible ? candidate.cost : candidate.violation;
  };
  for (Basin& valley : valleys) {
    const double size = std::abs(depth(valley.best)) + (problem.form.is_least_squares ? 1 : 1e-6);
    if (found.feasible != valley.best.feasible ||
        std::abs(depth(found) - depth(valley.best)) > resolution * size)
      continue;
    ++valley.hits;
    return;
  }
  valleys.insert(
      std::ranges::find_if(valleys,
                           [&](const Basin& valley) { return found.is_better_than(valley.best); }),
      {found});
}

/// By turns the least violation and the least cost, passing over points close to an earlier one.
std::vector<Vector> promising_starts(const Subproblem& problem, const std::vector<Vector>& points) {
  std::vector<Iterate> left;
  for (const Vector& point : points) {
    if (const auto sample = problem.respond(point, false)) {
      left.push_back(judge(problem.form, point, sample->values, problem.tolerance));
    }
  }
  std::vector<Vector> starts;
  while (!left.empty()) {
    const auto next = std::ranges::min_element(left, [&](const Iterate& a, const Iterate& b) {
      return starts.size() % 3 == 2 ? a.cost < b.cost : a.is_better_than(b);
    });
    starts.push_back(next->point);
    std::erase_if(left, [&](const Iterate& other) {
      return (other.point - starts.back()).lpNorm<Eigen::Infinity>() < 0.08;
    });
  }
  return starts;
}

}  // namespace

std::vector<Vector> latin_hypercube(int dimensions, int count, unsigned seed) {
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

std::optional<Iterate> solve_globally(const Subproblem& problem, const Vector& start,
                                      const std::vector<Vector>& points,
                                      std::vector<Iterate>* others) {
  // A noisy model is a simulation, and its local searches are expensive.
  const bool is_expensive = problem.noise > 0;
  std::vector<Vector> starts = promising_starts(problem, points);
  starts.insert(starts.begin(), start);
  starts.resize(std::min<std::size_t>(starts.size(), is_expensive ? 8 : 24));
  std::vector<Basin> valleys;
  // Searches run in pairs whatever the number of jobs, so that the result does not depend on it.
  for (std::size_t first = 0; first < starts.size(); first += 2) {
    std::array<std::optional<Iterate>, 2> pair;
    for_each_index(first + 1 < starts.size() ? 2 : 1, problem.is_thread_safe, [&](int which) {
      pair.at(which) = solve_locally(problem, starts[first + which]);
    });
    for (const auto& found : pair) {
      if (found) add_to_valleys(problem, *found, valleys);
    }
    if (valleys.empty()) continue;
    // An expensive search ends on any feasible optimum that it has met twice: a better one that it
    // has met only once is as likely a flaw of the model.
    const auto is_confirmed = [](const Basin& valley) {
      return valley.hits >= 2 && valley.best.feasible;
    };
    if (is_expensive ? std::ranges::any_of(valleys, is_confirmed)
                     : valleys.size() == 1 && valleys.front().hits >= 6)
      break;
  }
  if (valleys.empty()) return std::nullopt;
  std::stable_sort(valleys.begin() + 1, valleys.end(),
                   [](const Basin& a, const Basin& b) { return a.hits > b.hits; });
  for (std::size_t index = 1; others != nullptr && index < valleys.size(); ++index)
    others->push_back(valleys[index].best);
  return valleys.front().best;
}

}  // namespace fluxmap::optimizers
