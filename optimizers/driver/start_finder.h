#pragma once

#include <optional>
#include <vector>

#include "optimizers/driver/termination.h"
#include "optimizers/subproblem/subproblem.h"

namespace fluxmap::optimizers {

class OptimizationRun;

/// Decides where each local search of a run starts, and knows where the earlier ones have ended.
class StartFinder {
 public:
  explicit StartFinder(OptimizationRun& run) : run_(&run) {}

  /// The global optimum of the level below the finest, or the user's start if there is none.
  Vector coarse_optimum();
  /// The other local optima that `coarse_optimum` met, those met most often first.
  [[nodiscard]] const std::vector<Iterate>& other_local_optima() const {
    return other_local_optima_;
  }
  /// A search through noise ends early in a flat valley, and goes on when it is restarted.
  Iterate restart_until_stationary(Iterate optimum);

  /// The coarse optimum, unless `start_at` has named another point.
  Vector starting_point() { return restart_ ? *restart_ : coarse_optimum(); }
  void start_at(Vector point) { restart_ = std::move(point); }
  /// Evaluates the fine model at the starting point, unless a design has been inherited.
  const FineEvaluation& evaluate_start(bool with_gradient);

  void begin_next_start(Vector point);
  /// The fine evaluations from this index on belong to the present start.
  [[nodiscard]] std::size_t first_of_start() const { return first_of_start_; }
  /// Keeps the end of one of several searches, which the later ones need not repeat.
  void note_optimum(const Termination& termination) { optima_.push_back(termination); }
  [[nodiscard]] bool has_optimum() const { return !optima_.empty(); }
  /// The known optimum that a search at this design is bound for, or null.
  [[nodiscard]] const Termination* optimum_near(const FineEvaluation& fine_point) const;
  /// They do not hold on a finer mesh.
  void forget_optima();

 private:
  Vector descend_from_start();
  Vector search_coarse_levels();

  OptimizationRun* run_;
  std::optional<Vector> coarse_optimum_, restart_;
  std::vector<Iterate> other_local_optima_;
  std::vector<Termination> optima_;
  std::size_t first_of_start_ = 0;
};

}  // namespace fluxmap::optimizers
