#include <pagmo/algorithms/de.hpp>

#include "optimizers/evolutionary/evolution.h"
#include "optimizers/evolutionary/module.h"
#include "optimizers/methods.h"
#include "optimizers/single_level/single_level.h"

namespace fluxmap::optimizers {

/// Storn and Price's DE/rand/1/bin, until the population has drawn together.
Termination run_de(OptimizationRun& run) {
  run.iteration_log().is_global = true;
  const FineEvaluation& start = run.starts().evaluate_start(false);
  const Subproblem problem = penalised(run.fine_problem(false), exact_penalty(run, start), 1);
  const auto cost = [&](const Vector& point) {
    const auto sample = problem.respond(point, false);
    return std::vector{sample ? sample->values[0] : HUGE_VAL};
  };
  const int size = run.space().size();
  Evolution evolution(run, cost, 1, start.point, std::max(10, 6 * size));
  const pagmo::population& population = evolution.population();
  const auto member = [&](std::size_t index) {
    return run.space().rounded(Vector::Map(population.get_x()[index].data(), size));
  };
  constexpr unsigned rand_1_bin = 7;
  const pagmo::algorithm generation(pagmo::de(1, 0.6, 0.9, rand_1_bin, 0, 0, run.options().seed));
  for (int count = 0; count < *run.options().max_fine; ++count) {
    evolution.advance(generation);
    if ((member(population.worst_idx()) - member(population.best_idx())).lpNorm<1>() <
        run.tolerance())
      break;
  }
  return stopped_at(run, member(population.best_idx()));
}

}  // namespace fluxmap::optimizers
