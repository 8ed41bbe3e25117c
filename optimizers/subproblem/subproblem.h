#pragma once

#include <vector>

#include "optimizers/numerics/sample.h"

namespace fluxmap::optimizers {

/// How to read a response: its objectives come first, then its constraints, each relative to its
/// size.
struct ResponseLayout {
  struct Constraint {
    bool equality = false;
    bool is_exact = false;
  };

  /// Whether the cost is the norm of the objectives rather than the largest of them.
  bool is_least_squares = false;
  int objective_count = 1;
  std::vector<Constraint> constraints{};
  /// So many of a match's objectives, the last ones, count only where they are positive.
  int one_sided = 0;

  [[nodiscard]] int rows() const { return objective_count + static_cast<int>(constraints.size()); }
  [[nodiscard]] std::vector<int> objective_rows() const;
  /// Those of the constraints that need a simulation.
  [[nodiscard]] std::vector<int> expensive_rows() const;
  /// Those of the constraints, in the order of `Subproblem::restoration`.
  [[nodiscard]] std::vector<int> restoration_rows(bool keep_exact) const;
  /// Of a match: the objectives, with zero for a one-sided one that is met.
  [[nodiscard]] Vector residuals(const Vector& response) const;
  [[nodiscard]] double cost(const Vector& response) const;
  /// The one objective or, for least squares, half the square of the cost, with its gradient.
  [[nodiscard]] ValueAndJacobian smooth_cost(const ValueAndJacobian& response) const;
  /// |r| |J|, an upper bound on the gradient |J^T r| of a least-squares cost. Stationarity is
  /// tested relative to it, because J^T r also shrinks with r.
  [[nodiscard]] double utmost_slope(const ValueAndJacobian& response) const {
    return response.values.head(objective_count).norm() *
           response.jacobian.topRows(objective_count).norm();
  }
  /// By constraint: how far it is from holding, or 0.
  [[nodiscard]] Vector violations(const Vector& response) const;
  [[nodiscard]] double worst_violation(const Vector& response) const;
  /// Among the constraints that need no simulation.
  [[nodiscard]] double worst_exact_violation(const Vector& response) const;
};

/// An optimisation that is cheap enough to be solved over and over.
struct Subproblem {
  ResponseLayout form{};
  VectorFunction respond{};
  Vector lower{}, upper{};
  /// The violation up to which a point counts as feasible.
  double tolerance = 1e-9;
  /// The relative noise of the responses.
  double noise = 0;
  bool is_thread_safe = false;
  /// An estimate of the Lagrangian's Hessian, for a local search to start with; may be empty.
  Matrix hessian{};
  /// A local search ends at a feasible point when its next step would be no longer.
  double least_step = 1e-13;

  /// The same problem, within `radius` of `centre`.
  [[nodiscard]] Subproblem near(const Vector& centre, double radius) const;
  /// The same problem, with the variables of `axes` fixed as in `point`.
  [[nodiscard]] Subproblem fixed_at(const Vector& point, const std::vector<int>& axes) const;
  /// The same problem, with each constraint eased by as much as `response` misses it.
  [[nodiscard]] Subproblem eased_to(const Vector& response) const;
  /// The match of some rows to those of `response`, without constraints. Where that leaves freedom,
  /// it keeps near `guess`.
  [[nodiscard]] Subproblem fitted_to(const Vector& response, const std::vector<int>& rows,
                                     const Vector& guess) const;
  /// The cost, or the square of a match's, raised by `proximal_weight` times the squared distance
  /// from `centre`.
  [[nodiscard]] Subproblem with_proximal_term(const Vector& centre, double proximal_weight) const;
  /// Least violation of the constraints, keeping those that are exact if `keep_exact` is set.
  [[nodiscard]] Subproblem restoration(bool keep_exact) const;
};

/// A point and how good it is.
struct Iterate {
  Vector point{};
  Vector response{};
  double cost = 0;
  double violation = 0;
  bool feasible = false;
  /// Of the end of a local search: the Lagrange multiplier of each row. May be empty.
  Vector multipliers{};

  /// Feasible points by their cost, then the others by their violation.
  [[nodiscard]] bool is_better_than(const Iterate& other) const {
    if (feasible != other.feasible) return feasible;
    return feasible ? cost < other.cost : violation < other.violation;
  }
};

Iterate judge(const ResponseLayout& form, const Vector& point, const Vector& response,
              double tolerance);

}  // namespace fluxmap::optimizers
