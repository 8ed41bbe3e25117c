#include "optimizers/decomposition/targets.h"

namespace fluxmap::optimizers {

Targets::Targets(CoupledProblem& coupled, bool has_budgets)
    : problem(&coupled),
      subspaces(coupled.subspaces()),
      system_box(coupled.box(coupled.targets(), coupled.count())),
      values(Vector::Zero(system_box.lower.size())) {
  values.head(coupled.start().size()) = coupled.start();
  Axes budgets;
  for (int index = 1; index < coupled.count() && has_budgets; ++index) {
    if (std::ranges::count(coupled.partition().groups[index].rows, Partition::Row::Kind::cost,
                           &Partition::Row::kind) == 0)
      continue;
    CoupledProblem::Subspace& own = subspaces[index];
    const int axis = budgets.emplace_back(static_cast<int>(coupled.start().size()) + index);
    values[axis] = own.block.respond(values).value().values[0];
    own.block = own.block.within_budget(axis);
    for (Axes* axes : {&own.axes, &own.linked, &system_box.axes}) axes->push_back(axis);
  }
  const Penalty price = [](double budget, int /*axis*/) { return std::pair{budget, 1.0}; };
  subspaces[0].block = sum_of({subspaces[0].block, penalty_block(budgets, 0 * values, price)});
  copies.assign(coupled.count(), values);
}

SearchBox Targets::box_of(int index, const Vector& point) const {
  Axes others;
  std::ranges::set_difference(problem->couplings(), subspaces[index].outputs,
                              std::back_inserter(others));
  // A coupling may have to pass through zero.
  SearchBox box = system_box.near(point, move_limit * point.cwiseAbs().cwiseMax(0.2), others);
  if (index > 0) box.axes = subspaces[index].axes;
  return box;
}

bool Targets::is_at_move_limit(const Vector& before) const {
  for (int index = 0; index < problem->count(); ++index) {
    const SearchBox box = box_of(index, before);
    const Vector& found = index == 0 ? values : copies[index];
    for (const int axis : box.axes) {
      if ((found[axis] <= box.lower[axis] && found[axis] > system_box.lower[axis]) ||
          (found[axis] >= box.upper[axis] && found[axis] < system_box.upper[axis]))
        return true;
    }
  }
  return false;
}

std::optional<ValueAndJacobian> Targets::optimise(int discipline, const Vector& point,
                                                  const Penalty& penalty, double curvature) {
  const CoupledProblem::Subspace& own = subspaces[discipline];
  const Block deviation = penalty_block(own.linked, point, penalty);
  Vector curvatures = Vector::Ones(point.size());
  curvatures(own.linked).array() += curvature;
  const std::optional<Iterate> found = minimise(sum_of({own.block, deviation}), copies[discipline],
                                                box_of(discipline, point), curvatures);
  if (!found) return std::nullopt;
  copies[discipline] = found->point;
  return ValueAndJacobian{Vector::Constant(1, found->cost),
                          -deviation.respond(found->point).value().jacobian};
}

Cycle Targets::advance(std::vector<Block> blocks) {
  blocks.push_back(subspaces[0].block);
  const Block whole = sum_of(std::move(blocks));
  const Vector before =
      std::exchange(values, point_or_end(minimise(whole, values, box_of(0, values))));
  // The last trial of a search need not be its best, and the copies are that trial's.
  whole.respond(values);
  return {problem->design_from(values, copies), problem->mismatch(values, copies),
          distance_between(values, before)};
}

Cycle minimise_optimal_values(Targets& targets, const Penalty& penalty, double curvature) {
  std::vector<Block> optima;
  for (int index = 1; index < targets.problem->count(); ++index) {
    optima.push_back({{},
                      [&, index](const Vector& point) {
                        return targets.optimise(index, point, penalty, curvature);
                      },
                      targets.subspaces[index].block.is_slow});
  }
  return targets.advance(std::move(optima));
}

}  // namespace fluxmap::optimizers
