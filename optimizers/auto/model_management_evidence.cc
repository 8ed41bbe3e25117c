// What has to be shown at a stationary point of the surrogate before it counts as one of the fine
// model.

#include <fmt/format.h>

#include <algorithm>

#include "optimizers/auto/curvature_probes.h"
#include "optimizers/auto/model_management.h"
#include "optimizers/subproblem/epigraph.h"

namespace fluxmap::optimizers {

/// Returns whether the gradient at the centre is known well enough. If not, it learns more of it.
bool TrustRegionModelManagement::confirm_gradient(const Plan& plan) {
  if (differences_.count() > 0 && run_->levels().is_noisy() && !differences_.is_central() &&
      !plan.do_models_agree()) {
    // Over steps as long as noise calls for, a one-sided difference is biased by the curvature.
    differences_.make_central();
  } else if (differences_.covers(plan.now.point)) {
    return true;
  } else if (surrogate_->base() == nullptr) {
    const GradientSamples::CheckResult finding = samples_.test(plan);
    if (finding != GradientSamples::CheckResult::needs_jacobian)
      return finding == GradientSamples::CheckResult::confirmed;
  }
  region_.forgive();
  return !take_differences();
}

/// A simulation is too expensive to probe where the coarse model has a minimum and their gradients
/// agree. That says nothing along a variable that no output depends on to first order.
bool TrustRegionModelManagement::trusts_coarse_curvature(const Plan& plan) const {
  const bool is_least_squares = run_->form().is_least_squares;
  if (!run_->levels().has_coarse() || plan.restores ||
      (run_->levels().accuracy() == 0 && !is_least_squares))
    return false;
  if (surrogate_->base() == nullptr) return true;
  if (differences_.count() > 0 && run_->levels().is_noisy() && !plan.do_models_agree())
    return false;
  const Matrix& jacobian = surrogate_->base()->fine.jacobian;
  const Vector effects = (plan.weights.asDiagonal() * jacobian).colwise().norm();
  return std::ranges::none_of(plan.optimality.directions(), [&](const auto& direction) {
    return direction.margin == 0 &&
           effects.dot(direction.vector.cwiseAbs()) <
               std::max(run_->levels().accuracy(), 1e-3) * plan.sensitivity;
  });
}

Vector TrustRegionModelManagement::creep() const {
  if (path_.size() < 5) return {};
  const auto step = [&](int back) {
    return Vector(path_.end()[-back]->point - path_.end()[-back - 1]->point);
  };
  for (const int back : {1, 2}) {
    if (step(back).dot(step(back + 1)) < 0.3 * step(back + 1).squaredNorm()) return {};
  }
  return step(1);
}

bool TrustRegionModelManagement::is_checked(const Plan& plan) const {
  return check_ && check_->restores == plan.restores &&
         std::abs(check_->depth - plan.depth()) <= 10 * plan.negligible_gain;
}

/// Noise hides a slow descent along a narrow valley that bends, since each straight probe runs into
/// its side. So the search is sent along the valley, to find the floor there by itself.
bool TrustRegionModelManagement::follow_valley(const Plan& plan) {
  // A cost that has all but vanished has little left to lose.
  const bool has_vanished =
      std::abs(plan.now.cost) <
      1e-5 * std::abs(run_->judge(*path_.front()).cost) + 1e-6 * run_->scaled_goal().cost_spread();
  if (!valley_ || plan.restores || excursion_ || has_vanished) return false;
  const FineEvaluation* there = surrogate_->evaluate_fine(*valley_);
  if (there == nullptr) return false;
  valley_.reset();
  check_.reset();
  excursion_ = {conclude(plan), plan.now.cost - plan.negligible_gain};
  move_to(*there);
  region_ = TrustRegion(step_length(plan.now, run_->judge(*there)) / 4);
  return true;
}

/// Returns whether no probe, and no step that the probes suggest, descends from the centre.
bool TrustRegionModelManagement::confirm_curvature(const Plan& plan) {
  if (trusts_coarse_curvature(plan)) return true;
  if (!is_checked(plan)) {
    const std::vector<const FineEvaluation*> probes =
        probe_curvature(*run_, *surrogate_, plan, differences_, creep());
    probe_count_ += static_cast<int>(probes.size());
    const bool needs_no_model = path_.back()->outputs.values.size() == 0;
    check_ = {plan.depth(), plan.restores, probes.empty() && !needs_no_model ? 0 : look_ahead};
    const FineEvaluation* best = nullptr;
    double most = 3 * plan.negligible_gain;
    merit_.prepare(plan, run_->tolerance(), run_->levels().noise());
    for (const FineEvaluation* probe : probes) {
      const Iterate there = run_->judge(*probe);
      if ((!there.feasible && !plan.restores) || merit_.gain(plan.now, there) <= most) continue;
      most = merit_.gain(plan.now, there);
      best = probe;
    }
    if (differences_.count() > 0 && run_->levels().is_noisy()) {
      surrogate_->align(*path_.back());
      valley_ = point_along_valley(*run_, *surrogate_, plan);
    }
    if (best != nullptr) move_to(*best);
    if (!probes.empty()) return false;
  }
  if (check_->radius < look_ahead / 20) return true;
  Plan escape = plan;
  const std::optional<Iterate> next = planner_->step_off_saddle(plan, check_->radius);
  if (!next) return true;
  escape.next = *next;
  region_ = TrustRegion(check_->radius);
  check_->radius /= 4;
  take_step(escape);
  return false;
}

Termination TrustRegionModelManagement::conclude(const Plan& plan) const {
  if (excursion_) return excursion_->termination;
  if (plan.restores) return {Status::infeasible, "no feasible design was found", path_.back()};
  const int differences = differences_.count() + samples_.count();
  std::string basis = "the fine model's exact derivatives";
  if (differences > 0) {
    basis = fmt::format("{}{} differences of the fine model",
                        surrogate_->base() == nullptr ? "secant updates and " : "", differences);
  }
  if (differences == 0 && !path_.back()->outputs.has_jacobian())
    basis = "secant updates from steps in every direction";
  if (probe_count_ > 0) basis += fmt::format(", and {} probes of its curvature", probe_count_);
  if (trusts_coarse_curvature(plan)) basis += ", and the coarse model's curvature";
  return {Status::converged,
          fmt::format("a local optimum, with an optimality residual of {:.1e} by {}",
                      plan.residual(), basis),
          path_.back(),
          plan.multipliers(run_->form()),
          false,
          idle_variables(plan)};
}

/// A program that rounds a variable by itself shows only by differences of exactly zero.
std::vector<std::string> TrustRegionModelManagement::idle_variables(const Plan& plan) const {
  std::vector<std::string> warnings;
  if (differences_.count() == 0 || run_->levels().has_coarse()) return warnings;
  const Matrix jacobian = with_pieces(*plan.problem.respond(plan.now.point, true)).jacobian;
  const double sizes = jacobian.norm() + std::abs(plan.now.cost);
  for (int axis = 0; axis < plan.now.point.size() && run_->evaluations().budget_left() > 0;
       ++axis) {
    const Variable& variable = run_->space().variable(axis);
    if (variable.is_discrete() || jacobian.col(axis).norm() > 1e-9 * sizes) continue;
    Vector beside = plan.now.point;
    beside[axis] += beside[axis] < 0.5 ? 1e-3 : -1e-3;
    const FineEvaluation* there = run_->evaluations().evaluate_fine(beside, false);
    if (there == nullptr || run_->judge(*there).response != plan.now.response) continue;
    warnings.push_back(
        fmt::format("small changes of '{}' have no effect at this design. If the model rounds "
                    "it, give the variable `integer = true` or `values`",
                    variable.name));
  }
  return warnings;
}

}  // namespace fluxmap::optimizers
