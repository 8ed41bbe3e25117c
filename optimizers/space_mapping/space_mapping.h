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
  explicit SpaceMapping(Search& search);

  /// Whether p(x) = z* says all: the goal is a match without expensive constraints. Any other is
  /// solved in the dual form of equation 2.13.
  [[nodiscard]] bool has_primal_form() const { return search_->form().is_match && limits_.empty(); }
  /// z*.
  [[nodiscard]] const Vector& coarse_optimum() const { return coarse_optimum_; }

  /// The mapping if the models agreed: the identity, or the formulas of the coarse variables.
  [[nodiscard]] Sample nominal(const Vector& point) const;
  /// Parameter extraction: p at a visited design. If the visit has a Jacobian, so has the result,
  /// by the Gauss-Newton approximation.
  [[nodiscard]] Sample extract(const Visit& visit) const;

  /// Least |p(x) - z*|, within the exact constraints.
  [[nodiscard]] Subproblem primal(const Function& mapping) const;
  /// The goal on c(p(x)), on each level below the finest.
  [[nodiscard]] Ladder dual(const Function& mapping) const;
  [[nodiscard]] Ladder primal_if_possible(const Function& mapping) const;

 private:
  [[nodiscard]] Vector extract_for_cost(const Visit& visit) const;
  [[nodiscard]] Vector extract_for_constraints(const Visit& visit) const;
  /// The goal as a function of z, with all that needs no simulation taken at `point`.
  [[nodiscard]] Ladder over_coarse_variables(const Vector& point) const;

  Search* search_;
  std::vector<Function> levels_;
  std::vector<int> limits_;
  Eigen::Index size_;
  Vector coarse_optimum_;
};

/// p(x) = p(x_k) + B (x - x_k), with Broyden's B.
class LinearMapping {
 public:
  LinearMapping(const SpaceMapping& mapping, const Visit& first);

  void update(const Visit& visit);
  [[nodiscard]] const Vector& value() const { return at_.values; }
  [[nodiscard]] const Matrix& slope() const { return at_.jacobian; }
  [[nodiscard]] Function function() const { return linearisation(point_, at_); }

 private:
  const SpaceMapping* mapping_;
  Vector point_;
  Sample at_;
};

}  // namespace fluxmap::optimizers
