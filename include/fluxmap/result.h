#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "fluxmap/model.h"

namespace fluxmap {

enum class Status { converged, budget, stalled, infeasible, failed };

std::string_view to_string(Status status);

/// One evaluation of the finest model during a run.
struct Step {
  int number = 0;
  std::vector<double> design{};
  double cost = 0;
  /// The worst constraint's violation, relative to that constraint's size.
  double violation = 0;
  /// Largest change of a variable since the step before, as a share of its range.
  double length = 0;
  double seconds = 0;
  /// Empty unless the evaluation failed.
  std::string failure{};
  /// Whether it was read from a journal.
  bool is_recalled = false;
  /// How many more evaluations the run is likely to take, and how many its budget allows.
  int likely_left = 0;
  int most_left = 0;
};

struct ConstraintState {
  std::string text{};
  /// Relative to the constraint's size; negative where an inequality has room.
  double violation = 0;
  bool satisfied = false;
  /// By how much the cost would improve if it were relaxed by 1 % of its size; an equality, in the
  /// better direction. Only a method that ends on the conditions of an optimum knows it.
  std::optional<double> gain{};
};

/// "active", or how much room it has, or by how much it is missed.
std::string margin_of(const ConstraintState& state, double tolerance);

/// The coarse level that was derived for a case that has none.
struct DerivedLevel {
  std::string summary{};
  /// The time of a fine evaluation over that of a coarse one.
  double cost_ratio = 0;
  /// The largest relative difference of their outputs at the final design.
  double disagreement = 0;
};

/// What a method has passed through between evaluations. The first column is its clock.
struct Path {
  std::vector<std::string> columns{};
  std::vector<std::vector<double>> rows{};
  /// Whether the other columns are residuals, which fall by decades.
  bool holds_residuals = false;
};

/// A feasible design that no other one beats in every objective.
struct FrontPoint {
  std::vector<double> objectives{};
  std::vector<double> design{};
  std::vector<Output> outputs{};
};

/// The end of a run. Cost, outputs and constraints come from the finest model at `design`.
struct Result {
  Status status = Status::failed;
  /// Why the run stopped, and what a claim of convergence rests on.
  std::string reason{};
  std::string method{};
  double tolerance = 0;
  bool feasible = false;
  double cost = 0;
  std::vector<double> design{};
  std::vector<Output> outputs{};
  std::vector<ConstraintState> constraints{};
  /// Designs solved at each level, finest first, differences included.
  std::vector<std::pair<std::string, long>> evaluations{};
  /// The same work in evaluations of the finest level, by the time that each level took.
  double equivalent_evaluations = 0;
  std::vector<Step> history{};
  std::vector<std::string> warnings{};
  double seconds = 0;
  std::optional<DerivedLevel> derived{};
  /// How many of the finest level's evaluations were read from a journal.
  long recalled = 0;
  /// Whether a signal ended the run. Its status is then `budget`.
  bool is_interrupted = false;
  /// How often each discipline of a coupled level was solved, differences included.
  std::map<std::string, long> disciplines{};
  /// Of a method that counts them.
  std::optional<int> iterations{};
  Path path{};
  /// With several objectives: their formulas, and the front by the first. All else above is then
  /// of the front's first point.
  std::vector<std::string> objectives{};
  std::vector<FrontPoint> front{};
};

}  // namespace fluxmap
