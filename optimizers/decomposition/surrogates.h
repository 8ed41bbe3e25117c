#pragma once

#include "optimizers/decomposition/coordination.h"

namespace fluxmap::optimizers {

/// A quadratic model of each row of each block. It has the value and the gradient at the centre,
/// and a curvature from the gradients elsewhere, by symmetric updates of rank one.
class Surrogates {
 public:
  explicit Surrogates(CoupledProblem& problem);

  /// Evaluates the disciplines there, side by side. Returns their rows; nothing if one fails.
  std::optional<std::vector<ValueAndJacobian>> learn_at(const Vector& point);
  void move_to(const Vector& point, std::vector<ValueAndJacobian> rows);
  [[nodiscard]] const Vector& centre() const { return centre_; }

  /// The whole problem on the models, but with the block of `exact` as it is.
  [[nodiscard]] Block quadratic(int exact = 0) const;
  /// With the states as unknowns, it holds the total derivatives.
  [[nodiscard]] Block linear() const;

 private:
  [[nodiscard]] Block model_of(int subspace, bool is_curved) const;

  CoupledProblem* problem_;
  Vector centre_;
  /// By subspace; the Hessians are by row, and over the subspace's axes.
  std::vector<ValueAndJacobian> rows_;
  std::vector<std::vector<Matrix>> hessians_;
};

/// The best design so far of an architecture of the MDF family, with the move limit round it.
/// Designs are compared by the cost plus a multiple of the norm of the violations, after an
/// analysis.
class MoveLimit {
 public:
  explicit MoveLimit(CoupledProblem& problem)
      : problem_(&problem),
        surrogates_(problem),
        shares_(Vector::Ones(problem.start().size())),
        last_step_(0 * shares_) {}

  [[nodiscard]] const Surrogates& surrogates() const { return surrogates_; }
  [[nodiscard]] const Vector& centre() const { return surrogates_.centre(); }
  /// These variables within the limit, and all couplings.
  [[nodiscard]] SearchBox box(const Axes& variables) const;
  /// By how much the merit function would fall if the rows were these.
  [[nodiscard]] double gain_of(const Vector& rows) const;

  /// Analyses a design, and refits the surrogates. Returns it with its couplings, if it has any.
  std::optional<Vector> visit(const Vector& point);
  /// Goes to `point` if that gains, and adapts the limit to how well `plan` has foretold the gain.
  Cycle try_step(const Iterate& plan, const Vector& point);

 private:
  [[nodiscard]] double violation_of(const Vector& rows) const;

  CoupledProblem* problem_;
  Surrogates surrogates_;
  /// Each variable's limit is its share of the radius. That of one which zigzags shrinks.
  Vector shares_, last_step_;
  double radius_ = 0.3;
  double weight_ = 1;
};

}  // namespace fluxmap::optimizers
