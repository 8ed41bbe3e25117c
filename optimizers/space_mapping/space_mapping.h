#pragma once

#include "optimizers/manifold_mapping/iteration.h"

namespace fluxmap::optimizers {

/// What the space-mapping methods share (Echeverria, 2007, chapter 2). The coarse model's own
/// variables z are the fine ones, unless it declares others.
///
/// A mapping p takes a design to one z for the cost and, if there are expensive constraints, a
/// second z for those (section 2.4). The two stand one after the other in one vector.
class SpaceMapping {
 public:
  /// The iteration must be at its start.
  explicit SpaceMapping(OptimizationRun& run);

  /// Whether p(x) = z* says all: the goal is a match without expensive constraints. Any other is
  /// solved in the dual form of equation 2.13.
  [[nodiscard]] bool has_primal_form() const {
    return run_->form().is_least_squares && limits_.empty();
  }
  /// z*.
  [[nodiscard]] const Vector& coarse_optimum() const { return coarse_optimum_; }

  /// The mapping if the models agreed: the identity, or the formulas of the coarse variables.
  [[nodiscard]] ValueAndJacobian nominal(const Vector& point) const;
  /// Parameter extraction: p at an evaluated design. If the evaluation has a Jacobian, so has the
  /// result, by the Gauss-Newton approximation.
  [[nodiscard]] ValueAndJacobian extract(const FineEvaluation& fine_point) const;

  /// Least |p(x) - z*|, within the exact constraints.
  [[nodiscard]] Subproblem primal(const VectorFunction& mapping) const;
  /// The goal on c(p(x)), on each level below the finest.
  [[nodiscard]] MultilevelSubproblem dual(const VectorFunction& mapping) const;
  [[nodiscard]] MultilevelSubproblem primal_if_possible(const VectorFunction& mapping) const;

 private:
  [[nodiscard]] Vector extract_for_cost(const FineEvaluation& fine_point) const;
  [[nodiscard]] Vector extract_for_constraints(const FineEvaluation& fine_point) const;
  /// The goal as a function of z, with all that needs no simulation taken at `point`.
  [[nodiscard]] MultilevelSubproblem over_coarse_variables(const Vector& point) const;

  OptimizationRun* run_;
  std::vector<VectorFunction> levels_;
  std::vector<int> limits_;
  Eigen::Index size_;
  Vector coarse_optimum_;
};

/// p(x) = p(x_k) + B (x - x_k), with Broyden's B.
class LinearMapping {
 public:
  LinearMapping(const SpaceMapping& mapping, const FineEvaluation& first);

  void update(const FineEvaluation& fine_point);
  [[nodiscard]] const Vector& value() const { return at_.values; }
  [[nodiscard]] const Matrix& slope() const { return at_.jacobian; }
  [[nodiscard]] VectorFunction function() const { return linearisation(point_, at_); }

 private:
  const SpaceMapping* mapping_;
  Vector point_;
  ValueAndJacobian at_;
};

}  // namespace fluxmap::optimizers
