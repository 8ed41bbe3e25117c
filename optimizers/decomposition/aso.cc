// Asymmetric subspace optimisation (Chittick and Martins, 2009). It is MDF in which the cheapest
// discipline optimises its own variables within each analysis. It sees its effect on the others
// through their surrogates, and the system's step takes in, by post-optimality, how that optimum
// will move.

#include "optimizers/decomposition/surrogates.h"

namespace fluxmap::optimizers {
namespace {

/// Of those that have variables of their own: a quick one, and then the one with the most.
int inner_discipline(const CoupledProblem& problem) {
  const auto rank = [&](int index) {
    const Axes& locals = problem.subspaces()[index].locals;
    return std::tuple{!locals.empty(), !problem.partition().groups[index].is_expensive,
                      locals.size()};
  };
  int best = 1;
  for (int index = 2; index < problem.count(); ++index)
    best = rank(index) > rank(best) ? index : best;
  return best;
}

Cycles begin_aso(CoupledProblem& problem) {
  return [&problem, limit = MoveLimit(problem), inner = inner_discipline(problem)]() mutable {
    constexpr int max_inner_rounds = 3;
    const std::optional<Iterate> plan =
        minimise(limit.surrogates().quadratic(), limit.centre(), limit.box(problem.variables()));
    Vector point = point_or_end(plan);
    const double step = distance_between(point, limit.centre());
    const Axes& locals = problem.subspaces()[inner].locals;
    for (int round = 0; round < max_inner_rounds; ++round) {
      const std::optional<Iterate> own =
          minimise(limit.surrogates().quadratic(inner), point, limit.box(locals));
      if (!own || !own->feasible ||
          distance_between(own->point(locals), point(locals)) <= 1e-2 * step)
        break;
      point = limit.visit(own->point).value_or(point);
    }
    return limit.try_step(*plan, point);
  };
}

std::string objection_of_aso(const Partition& partition) {
  const auto is_local = [](const Partition::Unknown& unknown) {
    return unknown.kind == Partition::Unknown::Kind::variable && unknown.owner > 0;
  };
  return std::ranges::any_of(partition.unknowns, is_local)
             ? ""
             : "needs a discipline with variables of its own to optimise, and here all are shared";
}

}  // namespace

DistributedArchitecture aso_architecture() { return {"aso", begin_aso, objection_of_aso}; }

}  // namespace fluxmap::optimizers
