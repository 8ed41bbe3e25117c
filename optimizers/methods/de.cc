#include <pagmo/algorithms/de.hpp>
#include <pagmo/population.hpp>
#include <pagmo/problem.hpp>

#include "optimizers/methods.h"
#include "optimizers/single_level.h"

namespace fluxmap::optimizers {
namespace {

/// pagmo's view of a problem without constraints.
struct Landscape {
  const Subproblem* problem = nullptr;

  [[nodiscard]] pagmo::vector_double fitness(const pagmo::vector_double& point) const {
    const auto sample = problem->respond(Vector::Map(point.data(), std::ssize(point)), false);
    return {sample ? sample->values[0] : HUGE_VAL};
  }
  [[nodiscard]] std::pair<pagmo::vector_double, pagmo::vector_double> get_bounds() const {
    return {pagmo::vector_double(problem->lower.size(), 0),
            pagmo::vector_double(problem->lower.size(), 1)};
  }
};

Verdict run_de(Search& search) {
  const Visit& start = search.visit_first(search.coarse_optimum(), false);
  const Subproblem problem = penalised(search.fine_problem(false), exact_penalty(search, start), 1);
  const unsigned seed = search.options().seed;
  pagmo::population population(pagmo::problem(Landscape{&problem}),
                               std::max(10, 6 * search.space().size()) - 1, seed);
  population.push_back({start.point.begin(), start.point.end()});
  // Storn and Price's DE/rand/1/bin, until the population has drawn together or the budget is
  // spent.
  constexpr unsigned rand_1_bin = 7;
  const auto generations = static_cast<unsigned>(*search.options().max_fine);
  const pagmo::vector_double best =
      pagmo::de(generations, 0.6, 0.9, rand_1_bin, 0, search.tolerance(), seed)
          .evolve(population)
          .champion_x();
  return stopped_at(search, Vector::Map(best.data(), std::ssize(best)));
}

}  // namespace

Method de_method() {
  return {{"de", "Differential evolution on the fine model, with a penalty (pagmo)"}, run_de, 100};
}

}  // namespace fluxmap::optimizers
