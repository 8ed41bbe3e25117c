// For a random unit vector v in k dimensions, (e.v)^2 has the mean |e|^2 / k, which is the mean
// square of the error e along each of k directions (Kenney and Laub, 1994).

#include "optimizers/auto/gradient_samples.h"

#include <algorithm>

#include "optimizers/numerics/decompositions.h"
#include "optimizers/subproblem/global_search.h"

namespace fluxmap::optimizers {

bool GradientSamples::take(const SolvedPoint& centre, const Vector& direction) {
  // What is differenced is the gap between the models, which bends little; noise allows long steps.
  const double fraction =
      run_->levels().accuracy() > 0
          ? std::cbrt(std::max(run_->levels().noise(), run_->levels().accuracy() / 10))
          : std::sqrt(run_->levels().noise());
  const Vector step = fraction / run_->space().distance(centre_, centre_ + direction) * direction;
  const std::optional<SolvedPoint> there = surrogate_->solve(inside_box(centre_ + step));
  if (!there || there->point == centre_) return false;
  const double length = (there->point - centre_).norm();
  const Vector expected = surrogate_->correct(there->point, there->coarse, false).values;
  prediction_errors_.emplace_back((there->fine.values - expected) * direction.norm() / length);
  surrogate_->learn(Observation{(there->point + centre_) / 2, (there->point - centre_) / length,
                                (there->fine.values - centre.fine.values) / length,
                                (there->coarse.values - centre.coarse.values) / length,
                                std::max(run_->levels().fine().noise(), 1e-16) / length});
  ++count_;
  return true;
}

/// Whether the designs solved near the centre serve as differences in every direction, each long
/// enough to tell a derivative of `margin` from the noise.
bool GradientSamples::have_steps_spanned(const Plan& plan, double margin) const {
  const double shortest = 10 * run_->levels().fine_noise() * plan.sensitivity / margin;
  Matrix spread = Matrix::Zero(centre_.size(), centre_.size());
  for (const FineEvaluation& fine_point : run_->evaluations().fine_points()) {
    const Vector step = fine_point.point - centre_;
    if (step.norm() > shortest && run_->space().distance(centre_, fine_point.point) <= look_ahead)
      spread += step * step.transpose() / step.squaredNorm();
  }
  return Eigensystem(spread).values[0] >= 0.25;
}

GradientSamples::CheckResult GradientSamples::test(const Plan& plan) {
  if (centre_.size() == 0 || centre_ != plan.now.point) prediction_errors_.clear();
  centre_ = plan.now.point;
  const std::vector<KktConditions::Direction> directions = plan.optimality.directions();
  if (directions.empty()) return CheckResult::confirmed;
  const std::optional<SolvedPoint> centre = surrogate_->solve(centre_);
  // Only in a match are secant updates good enough for the tolerance of an exact model.
  const bool is_exact = run_->levels().accuracy() == 0;
  if (!(is_exact ? run_->form().is_least_squares : plan.do_models_agree()) || plan.restores ||
      !centre)
    return CheckResult::needs_jacobian;

  // At a vertex whose multipliers are far above the models' gap, the steps themselves may do.
  const double least = std::ranges::min(directions, {}, &KktConditions::Direction::margin).margin;
  if (least > 0 && plan.gap <= 0.1 && have_steps_spanned(plan, least))
    return CheckResult::confirmed;

  const double harmless = plan.harmless_gradient;
  const auto taken = std::ssize(prediction_errors_);
  const auto count = std::ssize(directions);
  double error = 0;
  for (const Vector& surprise : prediction_errors_)
    error = std::hypot(error, plan.weights.dot(surprise) / std::sqrt(static_cast<double>(taken)));
  const bool are_enough = taken >= std::min<Eigen::Index>(2, count);
  if ((are_enough ? 2 : 1) * error > harmless) return CheckResult::needs_jacobian;
  if (are_enough || (taken == 1 && 9 * error <= harmless && (is_exact || plan.gap <= 1)))
    return CheckResult::confirmed;
  if (centre_.size() <= 2 && count > 1 && !is_exact) return CheckResult::needs_jacobian;

  // A direction has the less weight, the larger the error that its multiplier can bear.
  Vector fractions = latin_hypercube(static_cast<int>(count), 1,
                                     run_->options().seed + static_cast<unsigned>(taken))
                         .front();
  Vector blend = Vector::Zero(centre_.size());
  for (int index = 0; index < count; ++index) {
    const auto& [vector, margin, is_one_sided] = directions[index];
    if (!is_one_sided) fractions[index] = 2 * fractions[index] - 1;
    blend += fractions[index] * harmless / (harmless + margin) * vector;
  }
  return take(*centre, blend / fractions.norm()) ? CheckResult::sampled
                                                 : CheckResult::needs_jacobian;
}

}  // namespace fluxmap::optimizers
