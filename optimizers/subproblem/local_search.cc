// Line-search SQP with the l1 merit function cost + sum mu_i violation_i, a damped BFGS matrix
// (Powell, 1978) and a second-order correction (Nocedal and Wright, 2006, section 15.6). Where the
// linearised constraints cannot be met, the same iteration minimises their violation.

#include "optimizers/subproblem/local_search.h"

#include <algorithm>

#include "core/system/interrupt.h"
#include "optimizers/numerics/decompositions.h"
#include "optimizers/subproblem/epigraph.h"
#include "optimizers/subproblem/noisy_search.h"
#include "optimizers/subproblem/sqp_step.h"

namespace fluxmap::optimizers {
namespace {

class Sqp {
 public:
  Sqp(const Subproblem& problem, Vector start, const ValueAndJacobian& first)
      : problem_(&problem),
        form_(problem.form),
        point_(std::move(start)),
        smooth_(with_pieces(first)),
        penalties_(Vector::Zero(std::ssize(form_.constraints))) {
    reset_hessian(problem.hessian);
  }

  Iterate run() {
    Iterate best = here();
    int restarts = 0;
    int iteration = 0;
    for (int idle = 0; iteration < max_iterations() && idle < 3; ++iteration) {
      stop_if_interrupted();
      const std::optional<SqpStep> step = step_for(smooth_);
      if (step) raise_penalties(*step);
      const double before = merit(smooth_.values);
      if (step && is_negligible(*step)) break;
      if (!step || !search_line(*step)) {
        if (iteration == 0 ? problem_->hessian.size() == 0 : ++restarts > 2) break;
        reset_hessian({});
        continue;
      }
      idle = before - merit(smooth_.values) <= rounding() ? idle + 1 : 0;
      if (here().is_better_than(best)) best = here();
    }
    // The best point may owe its lead to the slack in the constraints; the last one is truer.
    const bool is_last_as_good =
        here().feasible && merit(smooth_.values) <= merit(best.response) + 10 * rounding();
    // If the iterations have run out on the way, the caller restores feasibility from there.
    const bool is_on_its_way =
        iteration == max_iterations() && merit(smooth_.values) < merit(best.response);
    return is_last_as_good || is_on_its_way ? here() : best;
  }

 private:
  [[nodiscard]] Eigen::Index size() const { return point_.size(); }
  /// Whoever gives a Hessian will call again, so a large problem need not be solved to the end.
  [[nodiscard]] Eigen::Index max_iterations() const {
    const auto affordable = 15 + 1'000'000'000 / (size() * size() * size());
    return std::min(150 + 5 * size(), problem_->hessian.size() > 0 ? affordable : 10'000);
  }
  [[nodiscard]] Iterate here() const {
    Iterate now = judge(form_, point_, smooth_.values.head(form_.rows()), problem_->tolerance);
    now.multipliers = multipliers_;
    return now;
  }

  [[nodiscard]] double objective(const Vector& rows) const {
    return form_.is_least_squares ? form_.residuals(rows).squaredNorm() / 2 : form_.cost(rows);
  }
  [[nodiscard]] Vector violations(const Vector& rows) const {
    return form_.violations(rows.head(form_.rows()));
  }
  [[nodiscard]] double merit(const Vector& rows) const {
    return objective(rows) + penalties_.dot(violations(rows));
  }
  [[nodiscard]] double rounding() const {
    return 1e-15 * (std::abs(objective(smooth_.values)) + penalties_.sum());
  }

  /// Without an estimate, the first step is to cross about a third of the box.
  void reset_hessian(const Matrix& estimate) {
    const double width = std::clamp(10 * (problem_->upper - problem_->lower).maxCoeff(), 1e-9, 0.3);
    const auto gradients = smooth_.jacobian.topLeftCorner(form_.objective_count, size());
    double curvature = form_.is_least_squares
                           ? 1e-4 * gradients.squaredNorm() / static_cast<double>(size())
                           : gradients.rowwise().norm().maxCoeff() / width;
    if (!(curvature > 1e-150)) curvature = 1e-6;
    hessian_ = curvature * Matrix::Identity(size(), size());
    if (estimate.size() == 0 || !estimate.allFinite()) return;
    // A downward curvature counts by its size, and none counts as a small one.
    hessian_ = estimate + 1e-4 * hessian_;
    if (inverse_cholesky_factor(hessian_)) return;
    const Eigensystem modes(estimate);
    const double least = std::max(1e-4 * curvature, 1e-12 * modes.values.cwiseAbs().maxCoeff());
    hessian_ = modes.vectors * modes.values.cwiseAbs().cwiseMax(least).asDiagonal() *
               modes.vectors.transpose();
  }

  [[nodiscard]] std::optional<SqpStep> step_for(const ValueAndJacobian& smooth) const {
    return sqp_step(form_, smooth, hessian_, problem_->lower - point_, problem_->upper - point_);
  }

  [[nodiscard]] bool is_negligible(const SqpStep& step) const {
    return step.step.lpNorm<Eigen::Infinity>() <= (here().feasible ? problem_->least_step : 1e-16);
  }

  void raise_penalties(const SqpStep& step) {
    multipliers_ = step.multipliers.head(form_.rows());
    const Vector needed = 1.5 * multipliers_.tail(penalties_.size()).cwiseAbs();
    penalties_ = needed.cwiseMax((penalties_ + needed) / 2);
  }

  bool search_line(const SqpStep& step) {
    const double start = merit(smooth_.values);
    const double promised = std::max(start - merit(step.predicted), 0.0);
    const auto suffices = [&](const std::optional<ValueAndJacobian>& trial, double length) {
      return trial && merit(trial->values) <= start - 1e-4 * length * promised + 4 * rounding();
    };
    double length = 1;
    for (int cut = 0; cut < 25 && length * step.step.norm() > 1e-17; ++cut) {
      const std::optional<ValueAndJacobian> trial =
          problem_->respond(moved(length * step.step), false);
      if (suffices(trial, length)) return move_to(moved(length * step.step), step.multipliers);
      if (cut == 0 && trial &&
          smooth_.values.size() > (form_.is_least_squares ? form_.objective_count : 1)) {
        const std::optional<Vector> other = second_order_correction(step, *trial);
        if (other && suffices(problem_->respond(*other, false), 1))
          return move_to(*other, step.multipliers);
      }
      if (length * promised <= rounding()) break;
      const double excess = trial ? merit(trial->values) - start + length * promised : 0;
      length *= excess > 0 ? std::clamp(length * promised / (2 * excess), 0.1, 0.5) : 0.3;
    }
    return false;
  }

  [[nodiscard]] Vector moved(const Vector& step) const {
    // A bound that the step was to reach is met to the last bit.
    const auto lower = problem_->lower.array();
    const auto upper = problem_->upper.array();
    return (step.array() <= lower - point_.array())
        .select(lower, (step.array() >= upper - point_.array()).select(upper, point_ + step));
  }

  /// The step again, with each row shifted by what its linearisation has missed.
  [[nodiscard]] std::optional<Vector> second_order_correction(const SqpStep& step,
                                                              const ValueAndJacobian& trial) const {
    ValueAndJacobian shifted = smooth_;
    const Vector reached = with_pieces(trial).values;
    if (reached.size() != shifted.values.size()) return std::nullopt;
    shifted.values = reached - smooth_.jacobian.leftCols(size()) * step.step;
    if (form_.is_least_squares)
      shifted.values.head(form_.objective_count) = smooth_.values.head(form_.objective_count);
    const std::optional<SqpStep> again = step_for(shifted);
    return again ? std::optional(moved(again->step)) : std::nullopt;
  }

  bool move_to(const Vector& point, const Vector& multipliers) {
    const std::optional<ValueAndJacobian> there = problem_->respond(point, true);
    if (!there) return false;
    ValueAndJacobian smooth = with_pieces(*there);
    update_hessian(point - point_,
                   (smooth.jacobian - smooth_.jacobian).leftCols(size()).transpose() * multipliers);
    if (form_.is_least_squares && objective(smooth.values) < 0.25 * objective(smooth_.values))
      hessian_ *= std::max(0.1, std::sqrt(objective(smooth.values) / objective(smooth_.values)));
    point_ = point;
    smooth_ = std::move(smooth);
    return true;
  }

  void update_hessian(const Vector& step, Vector change) {
    const Vector expected = hessian_ * step;
    const double curvature = step.dot(expected);
    if (!(curvature > 1e-300)) return;
    if (const double seen = step.dot(change); seen < 0.2 * curvature)
      change = expected + 0.8 * curvature / (curvature - seen) * (change - expected);
    hessian_.noalias() += change * (change / step.dot(change)).transpose();
    hessian_.noalias() -= expected * (expected / curvature).transpose();
  }

  const Subproblem* problem_;
  ResponseLayout form_;
  Vector point_;
  ValueAndJacobian smooth_;
  Matrix hessian_;
  Vector penalties_, multipliers_;
};

std::optional<Iterate> descend(const Subproblem& problem, const Vector& start) {
  const Vector point = start.cwiseMax(problem.lower).cwiseMin(problem.upper);
  const std::optional<ValueAndJacobian> first = problem.respond(point, true);
  return first ? std::optional(Sqp(problem, point, *first).run()) : std::nullopt;
}

/// It keeps the constraints that need no simulation, if it can.
std::optional<Iterate> min_violation(const Subproblem& problem, const Vector& near,
                                     const Vector& start) {
  const Subproblem restoration = problem.restoration(true);
  std::optional<Iterate> least;
  if (restoration.form.objective_count > 0) least = descend(restoration, near);
  if (least && !least->feasible) least = descend(restoration, start);
  if (!least || !least->feasible) least = descend(problem.restoration(false), near);
  const std::optional<ValueAndJacobian> there =
      least ? problem.respond(least->point, false) : std::nullopt;
  if (!there) return std::nullopt;
  return judge(problem.form, least->point, there->values, problem.tolerance);
}

}  // namespace

std::optional<Iterate> solve_locally(const Subproblem& problem, const Vector& start) {
  if (problem.noise > 0) return search_through_noise(problem, start);
  std::optional<Iterate> best = descend(problem, start);
  if (!best || best->feasible) return best;
  std::optional<Iterate> least = min_violation(problem, best->point, start);
  if (!least) return best;
  if (least->violation > 1e3 * problem.tolerance) return least;
  const std::optional<Iterate> again = descend(problem, least->point);
  return again && again->feasible ? again : least;
}

Vector keeping_exact_constraints(const Subproblem& problem, const Vector& point) {
  Subproblem nearest{{}, {}, problem.lower, problem.upper};
  std::vector<int> rows{0};
  for (int row = problem.form.objective_count; row < problem.form.rows(); ++row) {
    const ResponseLayout::Constraint& constraint =
        problem.form.constraints[row - problem.form.objective_count];
    if (!constraint.is_exact) continue;
    rows.push_back(row);
    nearest.form.constraints.push_back(constraint);
  }
  if (rows.size() == 1) return point;
  nearest.hessian = Matrix::Identity(point.size(), point.size());
  nearest.respond = [&](const Vector& other,
                        bool with_jacobian) -> std::optional<ValueAndJacobian> {
    const std::optional<ValueAndJacobian> whole = problem.respond(other, with_jacobian);
    if (!whole) return std::nullopt;
    ValueAndJacobian part{whole->values(rows)};
    part.values[0] = (other - point).squaredNorm() / 2;
    if (!with_jacobian) return part;
    part.jacobian = whole->jacobian(rows, Eigen::all);
    part.jacobian.row(0) = other - point;
    return part;
  };
  const std::optional<ValueAndJacobian> here = nearest.respond(point, false);
  if (!here || nearest.form.worst_violation(here->values) <= nearest.tolerance) return point;
  const std::optional<Iterate> found = descend(nearest, point);
  return found && found->feasible ? found->point : point;
}

}  // namespace fluxmap::optimizers
