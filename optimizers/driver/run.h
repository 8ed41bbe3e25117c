#pragma once

#include <string>

#include "optimizers/driver/fine_evaluations.h"
#include "optimizers/driver/model_hierarchy.h"
#include "optimizers/driver/start_finder.h"
#include "optimizers/manifold_mapping/multilevel_subproblem.h"
#include "optimizers/optimize.h"

namespace fluxmap::optimizers {

/// What a method is given: the parts of one run, and the subproblems that can be made of them.
class OptimizationRun {
 public:
  /// How a derived level came to be dropped, for the report.
  struct DroppedLevel {
    std::string remark;
    /// The fine evaluation at which both levels have been solved.
    std::optional<FineEvaluation> compared;
  };

  OptimizationRun(const Problem& problem, Options options);
  OptimizationRun(const OptimizationRun&) = delete;
  OptimizationRun& operator=(const OptimizationRun&) = delete;

  [[nodiscard]] const Problem& problem() const { return *problem_; }
  [[nodiscard]] const Goal& goal() const { return *problem_->goal; }
  [[nodiscard]] const Options& options() const { return options_; }
  [[nodiscard]] const DesignSpace& space() const { return space_; }
  [[nodiscard]] const ScaledGoal& scaled_goal() const { return scaled_goal_; }
  [[nodiscard]] const ResponseLayout& form() const { return scaled_goal_.form(); }
  [[nodiscard]] const GoalCriteria& criteria() const { return criteria_; }
  [[nodiscard]] double tolerance() const { return criteria_.tolerance(); }
  [[nodiscard]] Iterate judge(const FineEvaluation& fine_point) const {
    return criteria_.judge(fine_point);
  }

  ModelHierarchy& levels() { return levels_; }
  [[nodiscard]] const ModelHierarchy& levels() const { return levels_; }
  FineEvaluations& evaluations() { return evaluations_; }
  [[nodiscard]] const FineEvaluations& evaluations() const { return evaluations_; }
  StartFinder& starts() { return starts_; }
  [[nodiscard]] const StartFinder& starts() const { return starts_; }
  IterationLog& iteration_log() { return iteration_log_; }
  [[nodiscard]] const IterationLog& iteration_log() const { return iteration_log_; }

  /// The goal on some cheap outputs, over the whole box.
  [[nodiscard]] Subproblem subproblem(VectorFunction outputs) const;
  /// The same on each of several levels; by default, all below the finest.
  [[nodiscard]] MultilevelSubproblem multilevel(const std::vector<VectorFunction>& functions) const;
  MultilevelSubproblem multilevel() { return multilevel(levels_.coarse_levels()); }
  /// The goal on the finest model, every call counted. A Jacobian that it lacks is differenced.
  Subproblem fine_problem(bool with_gradient, bool central = false);
  /// A seeded Latin hypercube over the box.
  [[nodiscard]] std::vector<Vector> scattered_points() const;

  /// Scales the goal by the spread of these outputs over the box.
  void calibrate(const VectorFunction& outputs);
  /// A linearisation at a stationary start shows no spread of the cost. The least curvature towards
  /// the designs solved elsewhere then gives it. Returns whether it did.
  bool recalibrate_cost(const Iterate& centre);
  [[nodiscard]] bool is_calibrated() const { return is_calibrated_; }
  void rescale_at(const Vector& point, const Vector& outputs) {
    scaled_goal_.rescale_at(point, outputs);
  }
  /// Fits the constraints' working scales to a fine evaluation. Returns the factor of each change.
  Vector balance(const FineEvaluation& fine_point, const VectorFunction& outputs);

  void raise_budget(int evaluations) { *options_.max_fine += evaluations; }
  /// Goes on without the derived level. `fine_points` are its evaluations.
  void drop_derived_level(std::deque<FineEvaluation> fine_points, std::string remark);
  [[nodiscard]] const DroppedLevel& dropped_level() const { return dropped_level_; }

 private:
  std::optional<ValueAndJacobian> fine_outputs(const Vector& point, bool with_jacobian,
                                               bool with_gradient, bool central);

  const Problem* problem_;
  Options options_;
  DesignSpace space_;
  ScaledGoal scaled_goal_;
  GoalCriteria criteria_;
  ModelHierarchy levels_;
  FineEvaluations evaluations_;
  StartFinder starts_{*this};
  IterationLog iteration_log_;
  DroppedLevel dropped_level_;
  bool is_calibrated_ = false;
};

}  // namespace fluxmap::optimizers
