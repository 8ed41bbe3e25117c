// Concurrent subspace optimisation (Sellar, Batill and Renaud, 1996). Each discipline optimises the
// whole problem over the shared variables and its own, with itself exact and surrogates for the
// others. Analyses at their answers refit the surrogates, on which the system then optimises all
// variables.

#include "optimizers/decomposition/surrogates.h"

namespace fluxmap::optimizers {
namespace {

Cycles begin_csso(CoupledProblem& problem) {
  return [&problem, limit = MoveLimit(problem)]() mutable {
    std::vector<std::optional<Iterate>> answers(problem.count());
    problem.for_each_discipline([&](int index) {
      const Axes variables = problem.system().locals | problem.subspaces()[index].locals;
      answers[index] =
          minimise(limit.surrogates().quadratic(index), limit.centre(), limit.box(variables));
    });
    for (const std::optional<Iterate>& answer : answers) {
      if (answer) limit.visit(answer->point);
    }
    const std::optional<Iterate> plan =
        minimise(limit.surrogates().quadratic(), limit.centre(), limit.box(problem.variables()));
    const Vector point = point_or_end(plan);
    return limit.try_step(*plan, point);
  };
}

}  // namespace

DistributedArchitecture csso_architecture() { return {"csso", begin_csso}; }

}  // namespace fluxmap::optimizers
