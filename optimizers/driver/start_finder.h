#pragma once

#include <optional>
#include <vector>

#include "optimizers/driver/termination.h"
#include "optimizers/subproblem/subproblem.h"

namespace fluxmap::optimizers {

class Search;

/// Decides where each local search of a run starts, and knows where the earlier ones have ended.
class StartFinder {
 public:
  explicit StartFinder(Search& search) : search_(&search) {}

  /// The global optimum of the level below the finest, or the user's start if there is none.
  Vector coarse_optimum();
  /// The other local optima that `coarse_optimum` met, those met most often first.
  [[nodiscard]] const std::vector<Candidate>& runners_up() const { return runners_up_; }
  /// A search through noise ends early in a flat valley, and goes on when it is restarted.
  Candidate polished(Candidate optimum);

  /// The coarse optimum, unless `start_at` has named another point.
  Vector starting_point() { return restart_ ? *restart_ : coarse_optimum(); }
  void start_at(Vector point) { restart_ = std::move(point); }
  /// Evaluates the fine model at the starting point, unless a design has been inherited.
  const Visit& visit_start(bool with_gradient);

  void begin_next_start(Vector point);
  /// The fine evaluations from this index on belong to the present start.
  [[nodiscard]] std::size_t first_visit_of_start() const { return first_visit_of_start_; }
  /// Keeps the end of one of several searches, which the later ones need not repeat.
  void note_optimum(const Verdict& verdict) { optima_.push_back(verdict); }
  [[nodiscard]] bool has_optimum() const { return !optima_.empty(); }
  /// The known optimum that a search at this design is bound for, or null.
  [[nodiscard]] const Verdict* optimum_near(const Visit& visit) const;
  /// They do not hold on a finer mesh.
  void forget_optima();

 private:
  Vector descend_from_start();
  Vector search_coarse_levels();

  Search* search_;
  std::optional<Vector> coarse_optimum_, restart_;
  std::vector<Candidate> runners_up_;
  std::vector<Verdict> optima_;
  std::size_t first_visit_of_start_ = 0;
};

}  // namespace fluxmap::optimizers
