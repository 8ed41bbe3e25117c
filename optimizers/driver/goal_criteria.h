#pragma once

#include "optimizers/driver/scaled_goal.h"
#include "optimizers/driver/termination.h"

namespace fluxmap::optimizers {

/// Tests evaluations of the fine model against the goal, to the tolerance of the run.
class GoalCriteria {
 public:
  GoalCriteria(const Goal& goal, const ScaledGoal& scaled_goal, double tolerance)
      : goal_(&goal), scaled_goal_(&scaled_goal), tolerance_(tolerance) {}

  [[nodiscard]] double tolerance() const { return tolerance_; }
  /// Feasibility rests on the size that each constraint has at this design.
  [[nodiscard]] Iterate judge(const FineEvaluation& fine_point) const;
  /// Each constraint's value, relative to its size at this design.
  [[nodiscard]] Vector local_constraints(const FineEvaluation& fine_point) const;
  /// Whether each output of a match is within the tolerance of its target.
  [[nodiscard]] bool meets_targets(const Iterate& candidate) const;
  /// How much lower another cost has to be to count as clearly better than this one.
  [[nodiscard]] double clear_gain(double cost) const;
  /// The methods minimise, so the cost of a goal that maximises is shown with the other sign.
  [[nodiscard]] double shown_cost(double cost) const;

 private:
  [[nodiscard]] const ResponseLayout& form() const { return scaled_goal_->form(); }

  const Goal* goal_;
  const ScaledGoal* scaled_goal_;
  double tolerance_;
};

}  // namespace fluxmap::optimizers
