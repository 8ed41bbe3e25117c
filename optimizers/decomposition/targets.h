#pragma once

#include "optimizers/decomposition/coordination.h"

namespace fluxmap::optimizers {

/// What the architectures of the IDF family keep between cycles: the system's targets, and each
/// discipline's own copy of the unknowns.
struct Targets {
  /// With `has_budgets`, each discipline's cost becomes the constraint that it is at most a further
  /// target, and the system pays for these.
  Targets(CoupledProblem& coupled, bool has_budgets);

  /// A discipline's optimum of its cost and a `penalty` on its deviation from `point`, with the
  /// derivative by that. It leaves the optimum in the discipline's copy. `curvature` is the
  /// penalty's at zero.
  std::optional<ValueAndJacobian> optimise(int discipline, const Vector& point,
                                           const Penalty& penalty, double curvature);
  /// The system's optimum of its own block and these, from the present targets.
  Cycle advance(std::vector<Block> blocks);

  /// Where a subspace may search, if the targets are at `point`.
  [[nodiscard]] SearchBox box_of(int index, const Vector& point) const;
  /// Whether a subproblem has ended on its move limit, in a cycle from the targets `before`.
  [[nodiscard]] bool is_at_move_limit(const Vector& before) const;

  CoupledProblem* problem;
  /// How far a subproblem may take another's coupling from its target, relative to that. It keeps
  /// a weak penalty from letting a cost such as force / mass run into its pole.
  double move_limit = HUGE_VAL;
  std::vector<CoupledProblem::Subspace> subspaces;
  SearchBox system_box;
  Vector values;
  /// By subspace.
  std::vector<Vector> copies;
};

/// A cycle of IPD or EPD: the system minimises its own cost and the disciplines' optima.
Cycle minimise_optimal_values(Targets& targets, const Penalty& penalty, double curvature);

}  // namespace fluxmap::optimizers
