// Bi-level integrated system synthesis (Sobieszczanski-Sobieski, Agte and Sandusky, 2000). After an
// analysis, each discipline solves the linearised problem in its own variables, within move limits.
// The system solves it in the shared ones, while the disciplines' optima follow by post-optimality:
// a local variable that has ended on a limit stays there, and the basic ones keep the constraints.

#include "optimizers/decomposition/surrogates.h"

namespace fluxmap::optimizers {
namespace {

Cycles begin_bliss(CoupledProblem& problem) {
  return [&problem, limit = MoveLimit(problem)]() mutable {
    const Block linear = limit.surrogates().linear();
    std::vector<Vector> answers(problem.count());
    problem.for_each_discipline([&](int index) {
      answers[index] = point_or_end(
          minimise(linear, limit.centre(), limit.box(problem.subspaces()[index].locals)));
    });
    const Vector local_optima = problem.design_from(limit.centre(), answers);

    const SearchBox whole = limit.box(problem.variables());
    SearchBox basic = whole;
    std::erase_if(basic.axes, [&](int axis) {
      const bool is_local =
          axis < std::ssize(problem.variables()) && problem.partition().unknowns[axis].owner > 0;
      return is_local &&
             (local_optima[axis] == whole.lower[axis] || local_optima[axis] == whole.upper[axis]);
    });
    std::optional<Iterate> plan = minimise(linear, local_optima, basic);
    // Post-optimality holds for one active set, which a constraint on several disciplines may
    // leave.
    if (!plan || !plan->feasible || limit.gain_of(plan->response) < 1e-3 * problem.tolerance())
      plan = minimise(linear, limit.centre(), whole);
    const Vector point = point_or_end(plan);
    return limit.try_step(*plan, point);
  };
}

}  // namespace

DistributedArchitecture bliss_architecture() { return {"bliss", begin_bliss}; }

}  // namespace fluxmap::optimizers
