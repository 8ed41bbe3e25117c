#pragma once

#include <chrono>
#include <deque>
#include <map>
#include <span>

#include "fluxmap/options.h"
#include "optimizers/driver/goal_criteria.h"
#include "optimizers/driver/level.h"

namespace fluxmap::optimizers {

/// All evaluations of the finest model in a run: their cache, their budget and their history.
class FineEvaluations {
 public:
  static constexpr int max_failures_in_a_row = 12;

  /// All arguments must outlive it.
  FineEvaluations(const Problem& problem, const Options& options, const DesignSpace& space,
                  const ScaledGoal& scaled_goal, const GoalCriteria& criteria, Level& fine)
      : problem_(&problem),
        options_(&options),
        space_(&space),
        scaled_goal_(&scaled_goal),
        criteria_(&criteria),
        fine_(&fine) {}

  /// Solves the finest model, unless it has been solved there before. Null if it fails there.
  /// Each discrete variable is taken to its nearest value. Throws a Terminate when the run is over.
  const FineEvaluation* evaluate_fine(const Vector& wanted, bool with_gradient);
  /// Solves the finest model at several points at once, as far as the budget goes. `fine_point`
  /// then finds their answers ready.
  void evaluate_batch(std::span<const Vector> points, bool with_gradient);
  /// Like `fine_point`, but if the model fails it steps back towards the user's start, and then
  /// looks anywhere.
  const FineEvaluation& evaluate_first(const Vector& point, bool with_gradient);
  /// At the start of a run, takes over the designs that earlier searches have solved, and returns
  /// the best. Null if there is none.
  const FineEvaluation* inherit();
  [[nodiscard]] bool has_inherited() const { return inherited_count_ > 0 || problem_->lent; }

  /// The successful ones on the present mesh.
  [[nodiscard]] const std::deque<FineEvaluation>& fine_points() const { return fine_points_; }
  /// Null if there is none.
  [[nodiscard]] const FineEvaluation* best_evaluation() const;
  /// Adds a solution of the final check, which is not counted against the budget.
  const FineEvaluation& add_checked(FineEvaluation fine_point) {
    return cache(std::move(fine_point));
  }
  /// After a refinement, the evaluations so far no longer count as those of the finest model.
  void start_on_finer_mesh() {
    add_other_mesh(std::exchange(fine_points_, {}));
    by_projection_.clear();
  }
  void add_other_mesh(std::deque<FineEvaluation> fine_points) {
    on_other_meshes_.push_back(std::move(fine_points));
  }
  /// Those of the finest model before each refinement, and of a level that was derived from it.
  [[nodiscard]] const std::vector<std::deque<FineEvaluation>>& on_other_meshes() const {
    return on_other_meshes_;
  }

  [[nodiscard]] const std::vector<Step>& history() const { return history_; }
  [[nodiscard]] long budget_left() const;
  /// Since the run began.
  [[nodiscard]] double seconds() const;
  /// Of the failures since the last success.
  [[nodiscard]] std::string causes_of_failures() const;

 private:
  [[nodiscard]] const FineEvaluation* find_cached(const Vector& point) const;
  const FineEvaluation& cache(FineEvaluation fine_point);
  /// Adds it to the cache and the history. Null if it has failed.
  const FineEvaluation* take_in(Level::Record record);
  void record_step(const Vector& point, const FineEvaluation* fine_point,
                   const Evaluation& evaluation);
  [[nodiscard]] int likely_evaluations_left() const;

  const Problem* problem_;
  const Options* options_;
  const DesignSpace* space_;
  const ScaledGoal* scaled_goal_;
  const GoalCriteria* criteria_;
  Level* fine_;
  std::deque<FineEvaluation> fine_points_;
  /// Their places, by the points' projections on one line.
  std::multimap<double, std::size_t> by_projection_;
  std::vector<std::deque<FineEvaluation>> on_other_meshes_;
  std::vector<Level::Record> ahead_;
  std::vector<Step> history_;
  Vector last_point_;
  long inherited_count_ = 0;
  int failures_in_a_row_ = 0;
  std::chrono::steady_clock::time_point started_ = std::chrono::steady_clock::now();
};

}  // namespace fluxmap::optimizers
