// Analytical target cascading with an augmented Lagrangian (Tosserams, Etman, Papalambros and
// Rooda, 2006). With phi_i = v_i . (p_i - s) + w |p_i - s|^2, each discipline minimises f_i + phi_i
// over its copy p_i, the system minimises f_0 + sum phi_i over the targets s, and then v_i += 2 w
// (p_i - s). The weight w keeps the two residuals in balance (Boyd and others, 2011,
// section 3.4.1).

#include "optimizers/decomposition/targets.h"

namespace fluxmap::optimizers {
namespace {

class TargetCascade {
 public:
  explicit TargetCascade(CoupledProblem& problem)
      : problem_(&problem),
        targets_(problem, false),
        multipliers_(problem.count(), 0 * targets_.values) {
    targets_.move_limit = 0.3;
  }

  Cycle operator()() {
    problem_->for_each_discipline([&](int index) {
      if (!targets_.optimise(index, targets_.values, phi(index, 1), 2 * weight_))
        point_or_end(std::nullopt);
    });
    std::vector<Block> penalties;
    for (int index = 1; index < problem_->count(); ++index)
      penalties.push_back(
          penalty_block(targets_.subspaces[index].linked, targets_.copies[index], phi(index, -1)));
    const Vector before = targets_.values;
    Cycle cycle = targets_.advance(std::move(penalties));

    double largest = 1e-3;
    for (int index = 1; index < problem_->count(); ++index) {
      const Axes& linked = targets_.subspaces[index].linked;
      multipliers_[index](linked) +=
          2 * weight_ * (targets_.copies[index] - targets_.values)(linked);
      largest = std::max(largest, multipliers_[index].lpNorm<Eigen::Infinity>());
    }
    const double dual_residual = 2 * weight_ * cycle.step / largest;
    // Targets that swing show a weight too small to make the subproblems convex.
    const Vector step = targets_.values - before;
    const bool swings = step.dot(last_step_) < -0.8 * last_step_.squaredNorm();
    last_step_ = step;
    least_weight_ = swings ? 1.5 * weight_ : 0.98 * least_weight_;
    if (targets_.is_at_move_limit(before)) weight_ *= 4;
    if (cycle.mismatch > imbalance * dual_residual) weight_ *= 1.5;
    if (dual_residual > imbalance * cycle.mismatch) weight_ /= 1.5;
    weight_ = std::max(weight_, least_weight_);
    cycle.is_last = weight_ > 1e9;
    return cycle;
  }

 private:
  static constexpr double imbalance = 10;

  /// As a function of `sign` (p - s).
  [[nodiscard]] Penalty phi(int index, double sign) const {
    return [this, index, sign](double deviation, int axis) {
      const double linear = sign * multipliers_[index][axis];
      return std::pair{(linear + weight_ * deviation) * deviation,
                       linear + 2 * weight_ * deviation};
    };
  }

  CoupledProblem* problem_;
  Targets targets_;
  std::vector<Vector> multipliers_;
  Vector last_step_ = 0 * targets_.values;
  double weight_ = 1, least_weight_ = 0;
};

Cycles begin_atc(CoupledProblem& problem) { return TargetCascade(problem); }

}  // namespace

DistributedArchitecture atc_architecture() { return {"atc", begin_atc}; }

}  // namespace fluxmap::optimizers
