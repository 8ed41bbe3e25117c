#pragma once

#include "optimizers/subproblem/branch_and_bound.h"
#include "optimizers/subproblem/kkt.h"
#include "optimizers/surrogate/surrogate.h"

namespace fluxmap::optimizers {

/// Whether anything is left to gain is judged at least this far out in the unit box.
constexpr double look_ahead = 0.1;

/// The surrogate's optimum within the trust region, and the optimality conditions at the centre.
struct Plan {
  Iterate now, next;
  /// No point in reach is feasible, so the violation takes the place of the cost.
  bool restores = false;
  /// The coarse model or the goal fails close by, where the gradient leads.
  bool is_blocked = false;
  /// The problem whose conditions were examined: the surrogate's, or its restoration.
  Subproblem problem{};
  KktConditions optimality{};
  /// The derivative of the Lagrangian by each output.
  Vector weights{};
  /// Its size, there or at the end of the step, whichever is larger.
  Vector importances{};
  /// What the residual is measured against.
  double gradient_scale = 1;
  /// The change of the Lagrangian if each output is wrong by its own size.
  double sensitivity = 0;
  double negligible_gain = 0;
  /// An error of the gradient that could hide no more than that gain.
  double harmless_gradient = 0;
  /// How far the two models' values differ, over the error that the gradient can bear.
  double gap = HUGE_VAL;

  /// What is being minimised, at the centre.
  [[nodiscard]] double depth() const { return restores ? now.violation : now.cost; }
  /// Models that agree in value are taken to be alike in curvature too.
  [[nodiscard]] bool do_models_agree() const { return gap <= 3; }
  [[nodiscard]] double residual() const { return optimality.residual / gradient_scale; }
  /// By constraint of the goal; zero in a restoration.
  [[nodiscard]] Vector multipliers(const ResponseLayout& form) const;
  /// From the centre. Taking back a violation is no loss.
  [[nodiscard]] double gain_to(const Iterate& other) const;
  /// Of a response of `problem`.
  [[nodiscard]] double lagrangian(const Vector& response) const;
};

/// Solves the subproblems of `auto` on the surrogate, as that is aligned now.
class Planner {
 public:
  Planner(OptimizationRun& run, const Surrogate& surrogate) : run_(&run), surrogate_(&surrogate) {}

  [[nodiscard]] Subproblem mapped() const;
  /// `rejections` are the steps that have failed from this centre.
  Plan plan(const FineEvaluation& centre, double radius, int rejections);
  /// Either the step and the residual are within the tolerance, or what is left to gain is lost in
  /// the model's own error.
  [[nodiscard]] bool is_stationary(const Plan& plan, double radius, int rejections) const;
  /// What the surrogate can gain within `radius`, with the discrete variables fixed.
  [[nodiscard]] double gain_within(const Plan& plan, double radius) const;
  /// The best optimum from a few starts around the centre, if it gains. At a saddle point a search
  /// from the centre itself does not move.
  [[nodiscard]] std::optional<Iterate> step_off_saddle(const Plan& plan, double radius) const;

  /// A search on a noisy coarse model ends once its gains are small, which in a flat valley can be
  /// before it has moved at all. Returns whether its tolerance could be tightened.
  bool sharpen();
  void fix_discrete_variables(bool are_fixed) { are_discrete_fixed_ = are_fixed; }

 private:
  [[nodiscard]] double cost_scale(double cost) const;
  [[nodiscard]] Iterate step_within(const Iterate& now, const Vector& start, double radius,
                                    bool may_branch) const;
  /// Fills in the problem, its conditions and the weights. Returns its response at the centre.
  ValueAndJacobian examine_centre(const FineEvaluation& centre, Plan& plan) const;
  void set_scales(const FineEvaluation& centre, const ValueAndJacobian& response, int rejections,
                  Plan& plan) const;
  [[nodiscard]] Vector expected_weights(const FineEvaluation& centre,
                                        const ValueAndJacobian& response, const Plan& plan,
                                        double radius) const;
  [[nodiscard]] bool is_blocked(const Plan& plan) const;
  [[nodiscard]] double gap_at(const FineEvaluation& centre, const Plan& plan) const;

  OptimizationRun* run_;
  const Surrogate* surrogate_;
  Matrix hessian_;
  double sharpness_ = 1;
  /// The largest and the least cost at a centre so far.
  double highest_ = -HUGE_VAL, lowest_ = HUGE_VAL;
  bool are_discrete_fixed_ = false;
};

}  // namespace fluxmap::optimizers
