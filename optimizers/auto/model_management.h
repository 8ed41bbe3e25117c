#pragma once

#include "optimizers/auto/fine_differences.h"
#include "optimizers/auto/gradient_samples.h"
#include "optimizers/auto/merit.h"
#include "optimizers/subproblem/trust_region.h"

namespace fluxmap::optimizers {

/// One local search of `auto`. Its termination is `infeasible` at any local minimum of the
/// violation.
class TrustRegionModelManagement {
 public:
  TrustRegionModelManagement(OptimizationRun& run, Surrogate& surrogate, Planner& planner);

  /// The surrogate must have learnt from `start`.
  Termination descend(const FineEvaluation& start, double radius);

 private:
  Plan plan_step();
  void align();
  bool take_differences();
  [[nodiscard]] bool are_differences_due(const Plan& plan) const;
  void take_step(const Plan& plan);
  void move_to(const FineEvaluation& fine_point);
  bool recover(const Plan& plan);
  [[nodiscard]] bool has_collapsed(const Plan& plan) const;
  [[nodiscard]] bool is_lost_in_error(const Plan& plan) const;
  [[nodiscard]] Termination stall(const Plan& plan) const;

  bool confirm_gradient(const Plan& plan);
  [[nodiscard]] bool trusts_coarse_curvature(const Plan& plan) const;
  [[nodiscard]] bool is_checked(const Plan& plan) const;
  bool confirm_curvature(const Plan& plan);
  bool follow_valley(const Plan& plan);
  [[nodiscard]] Vector creep() const;
  [[nodiscard]] Termination conclude(const Plan& plan) const;
  [[nodiscard]] std::vector<std::string> idle_variables(const Plan& plan) const;

  OptimizationRun* run_;
  Surrogate* surrogate_;
  Planner* planner_;
  FineDifferences differences_;
  GradientSamples samples_;
  Merit merit_;
  TrustRegion region_{look_ahead};
  /// The centres so far; the last is the present one.
  std::vector<const FineEvaluation*> path_;
  Vector weights_;
  /// The latest second-order check: its cost or violation, and how far a step off it may go.
  struct Check {
    double depth;
    bool restores;
    double radius;
  };
  std::optional<Check> check_;
  /// Set while the search is away from an optimum, along a valley.
  struct Excursion {
    Termination termination;
    double cost_to_beat;
  };
  std::optional<Excursion> excursion_;
  std::optional<Vector> valley_;
  int probe_count_ = 0;
  /// The length of the path at the latest restart.
  std::size_t restarted_at_ = 0;
  int restarts_ = 0;
};

}  // namespace fluxmap::optimizers
