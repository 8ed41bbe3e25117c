#pragma once

#include <chrono>
#include <deque>
#include <span>

#include "fluxmap/options.h"
#include "optimizers/driver/goal_criteria.h"
#include "optimizers/driver/level.h"

namespace fluxmap::optimizers {

/// All evaluations of the finest model in a run: their cache, their budget and their history.
class FineEvaluations {
 public:
  static constexpr int most_failures_in_a_row = 12;

  /// All arguments must outlive it.
  FineEvaluations(const Problem& problem, const Options& options, const DesignSpace& space,
                  const Responder& responder, const GoalCriteria& criteria, Level& fine)
      : problem_(&problem),
        options_(&options),
        space_(&space),
        responder_(&responder),
        criteria_(&criteria),
        fine_(&fine) {}

  /// Solves the finest model, unless it has been solved there before. Null if it fails there.
  /// Each discrete variable is taken to its nearest value. Throws a Stop when the run is over.
  const Visit* visit(const Vector& wanted, bool with_gradient);
  /// Solves the finest model at several points at once, as far as the budget goes. `visit` then
  /// finds their answers ready.
  void solve_ahead(std::span<const Vector> points, bool with_gradient);
  /// Like `visit`, but if the model fails it steps back towards the user's start, and then looks
  /// anywhere.
  const Visit& visit_first(const Vector& point, bool with_gradient);
  /// At the start of a run, takes over the designs that earlier searches have solved, and returns
  /// the best. Null if there is none.
  const Visit* inherit();
  [[nodiscard]] bool has_inherited() const { return inherited_count_ > 0 || problem_->lent; }

  /// The successful ones on the present mesh.
  [[nodiscard]] const std::deque<Visit>& visits() const { return visits_; }
  /// Null if there is none.
  [[nodiscard]] const Visit* best_visit() const;
  /// Adds a solution of the final check, which is not counted against the budget.
  const Visit& add_checked(Visit visit) { return visits_.emplace_back(std::move(visit)); }
  /// After a refinement, the evaluations so far no longer count as those of the finest model.
  void start_on_finer_mesh() { add_other_mesh(std::exchange(visits_, {})); }
  void add_other_mesh(std::deque<Visit> visits) { on_other_meshes_.push_back(std::move(visits)); }
  /// Those of the finest model before each refinement, and of a level that was derived from it.
  [[nodiscard]] const std::vector<std::deque<Visit>>& visits_on_other_meshes() const {
    return on_other_meshes_;
  }

  [[nodiscard]] const std::vector<Step>& history() const { return history_; }
  [[nodiscard]] long budget_left() const;
  /// Since the run began.
  [[nodiscard]] double seconds() const;
  /// Of the failures since the last success.
  [[nodiscard]] std::string causes_of_failures() const;

 private:
  [[nodiscard]] const Visit* find_visit(const Vector& point) const;
  /// Adds it to the cache and the history. Null if it has failed.
  const Visit* take_in(Level::Record record);
  void record_step(const Vector& point, const Visit* visit, const Evaluation& evaluation);
  [[nodiscard]] int likely_evaluations_left() const;

  const Problem* problem_;
  const Options* options_;
  const DesignSpace* space_;
  const Responder* responder_;
  const GoalCriteria* criteria_;
  Level* fine_;
  std::deque<Visit> visits_;
  std::vector<std::deque<Visit>> on_other_meshes_;
  std::vector<Level::Record> ahead_;
  std::vector<Step> history_;
  Vector last_point_;
  long inherited_count_ = 0;
  int failures_in_a_row_ = 0;
  std::chrono::steady_clock::time_point started_ = std::chrono::steady_clock::now();
};

}  // namespace fluxmap::optimizers
