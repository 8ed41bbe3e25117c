// Optimisation by independent subspaces (Shin and Park, 2005). There is no system problem. After
// each analysis, every discipline minimises f_i subject to c_i <= 0, with the others' states
// frozen. The fixed point is an equilibrium, and an optimum only if no discipline's choice costs
// another anything.

#include <fmt/format.h>

#include "optimizers/decomposition/coordination.h"

namespace fluxmap::optimizers {
namespace {

Cycles begin_mdois(CoupledProblem& problem) {
  return [&problem, point = problem.start()]() mutable {
    std::vector<Vector> answers(problem.count());
    problem.for_each_discipline([&](int index) {
      const CoupledProblem::Subspace& own = problem.subspaces()[index];
      answers[index] =
          point_or_end(minimise(own.block, point, problem.box(own.locals | own.outputs)));
    });
    const Vector design = problem.design_from(point, answers);
    const std::optional<Vector> next = problem.analyse(design);
    if (!next) return Cycle{design, 0, 0, true};
    const Vector before = std::exchange(point, *next);
    return Cycle{point, problem.mismatch(point, answers), distance_between(point, before)};
  };
}

std::string objection_of_mdois(const Partition& partition) {
  const std::string need =
      "has no system problem, so each variable, cost and constraint must be one discipline's. ";
  for (const Partition::Unknown& unknown : partition.unknowns) {
    if (unknown.kind == Partition::Unknown::Kind::variable && unknown.owner == 0)
      return fmt::format("{}The variable '{}' is shared", need, unknown.name);
  }
  for (const Partition::Row& row : partition.groups.front().rows) {
    if (row.kind != Partition::Row::Kind::coupling && !row.unknowns.empty())
      return fmt::format("{}'{}' is shared", need, row.text);
  }
  return "";
}

}  // namespace

DistributedArchitecture mdois_architecture() { return {"mdois", begin_mdois, objection_of_mdois}; }

}  // namespace fluxmap::optimizers
