// Manifold mapping made safe (Alexandrov, Dennis, Lewis and Torczon, 1998): each step minimises the
// corrected coarse model within a trust region, and is kept if the fine model's merit function
// falls. A claim needs the fine model's optimality conditions, of first and of second order.

#include "optimizers/auto/model_management.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/system/interrupt.h"

namespace fluxmap::optimizers {

namespace {

bool has_new_mesh(const FineEvaluation& fine_point) {
  const auto found = fine_point.evaluation.statistics.find("meshes");
  return fine_point.outputs.has_jacobian() && found != fine_point.evaluation.statistics.end() &&
         found->second > 0;
}

/// A new mesh shifts the outputs by up to their accuracy, but hardly their gradients. So within
/// that accuracy, the change over a step is taken by the trapezoidal rule.
Iterate without_mesh_error(const OptimizationRun& run, const FineEvaluation& from,
                           const FineEvaluation& to) {
  const Vector integrated = from.outputs.values + (from.outputs.jacobian + to.outputs.jacobian) *
                                                      (to.point - from.point) / 2;
  const Vector error = run.levels().fine().model().accuracy() * to.outputs.values.cwiseAbs();
  const ValueAndJacobian outputs{
      integrated.cwiseMax(to.outputs.values - error).cwiseMin(to.outputs.values + error)};
  return run.scaled_goal().respond(to.point, outputs, false) ? run.judge({to.point, outputs, {}})
                                                             : run.judge(to);
}

}  // namespace

TrustRegionModelManagement::TrustRegionModelManagement(OptimizationRun& run, Surrogate& surrogate,
                                                       Planner& planner)
    : run_(&run),
      surrogate_(&surrogate),
      planner_(&planner),
      differences_(run, surrogate),
      samples_(run, surrogate),
      merit_(run.form()) {}

Termination TrustRegionModelManagement::descend(const FineEvaluation& start, double radius) {
  path_ = {&start};
  region_ = TrustRegion(radius);
  weights_ = start.outputs.values.cwiseAbs().cwiseMax(1e-100).cwiseInverse();
  // Designs that were solved before cost nothing, so the budget alone would not end a cycle.
  for (long iteration = 0; iteration < 500 + 30 * run_->levels().fine().count(); ++iteration) {
    if (const Termination* known = run_->starts().optimum_near(*path_.back())) return *known;
    const Plan plan = plan_step();
    if (planner_->is_stationary(plan, region_.radius(), region_.rejections()) ||
        is_lost_in_error(plan)) {
      if (confirm_gradient(plan) && confirm_curvature(plan) && !follow_valley(plan))
        return conclude(plan);
    } else if (are_differences_due(plan) && take_differences()) {
      region_.forgive();
    } else if (step_length(plan.now, plan.next) == 0 && planner_->sharpen()) {
      continue;
    } else if (!has_collapsed(plan)) {
      take_step(plan);
    } else if (!recover(plan)) {
      return stall(plan);
    }
  }
  return {Status::stalled, "the search goes round in a cycle", path_.back()};
}

Plan TrustRegionModelManagement::plan_step() {
  stop_if_interrupted();
  align();
  Plan plan = planner_->plan(*path_.back(), region_.radius(), region_.rejections());
  if (plan.importances.norm() > 0) weights_ = plan.importances;
  if (excursion_ && plan.now.feasible && plan.now.cost < excursion_->cost_to_beat)
    excursion_.reset();
  return plan;
}

Termination TrustRegionModelManagement::stall(const Plan& plan) const {
  if (excursion_) return excursion_->termination;
  const char* cause = plan.is_blocked ? "The coarse model or the goal fails right beside the design"
                                      : "The model may be noisy, fail nearby, or have a kink; "
                                        "those of max, min and abs belong in the goal";
  return {Status::stalled,
          fmt::format("no step improves the fine model, yet the optimality residual is {:.1e}. {}",
                      plan.residual(), cause),
          path_.back()};
}

void TrustRegionModelManagement::align() {
  const FineEvaluation& centre = *path_.back();
  surrogate_->align(centre);
  if (!run_->levels().has_coarse() && !differences_.covers(centre.point) && take_differences())
    surrogate_->align(centre);
  if (!run_->is_calibrated()) {
    if (const std::optional<ValueAndJacobian> here = surrogate_->outputs()(centre.point, true))
      run_->calibrate(linearisation(centre.point, *here));
  }
  merit_.rescale(run_->balance(centre, surrogate_->outputs()));
}

bool TrustRegionModelManagement::take_differences() {
  const FineEvaluation& centre = *path_.back();
  if (centre.outputs.values.size() == 0 || centre.outputs.has_jacobian()) return false;
  if (differences_.take(centre.point, weights_)) return true;
  const std::string causes = run_->evaluations().causes_of_failures();
  if (causes.empty())
    throw Terminate{{Status::stalled, "a model fails on both sides of the best design"}};
  throw Terminate{
      {Status::failed, "the fine model fails on both sides of the best design: " + causes}};
}

/// With a coarse model, values alone carry the search until its steps fail or die down.
bool TrustRegionModelManagement::are_differences_due(const Plan& plan) const {
  const bool has_jacobian = surrogate_->base() != nullptr;
  if (differences_.covers(plan.now.point))
    return region_.rejections() >= 2 && surrogate_->base()->point != plan.now.point;
  if (region_.rejections() >= (has_jacobian ? 1 : 2)) return true;
  const bool is_settling = run_->levels().accuracy() == 0 && !run_->form().is_least_squares &&
                           step_length(plan.now, plan.next) < 0.02 && plan.now.violation < 0.01;
  return is_settling || (has_jacobian &&
                         (path_.size() < 2 || surrogate_->base()->point != path_.end()[-2]->point));
}

void TrustRegionModelManagement::take_step(const Plan& plan) {
  merit_.prepare(plan, run_->tolerance(), run_->levels().noise());
  const double length = step_length(plan.now, plan.next);
  const double promised = merit_.gain(plan.now, plan.next);
  const FineEvaluation* there =
      promised > 0 && length > 0 ? surrogate_->evaluate_fine(plan.next.point) : nullptr;
  std::optional<double> fraction;
  if (there != nullptr) {
    const Iterate reached = run_->judge(*there);
    fraction = merit_.gain(plan.now, reached) / promised;
    if (*fraction <= 0 && has_new_mesh(*there))
      fraction = merit_.gain(plan.now, without_mesh_error(*run_, *path_.back(), *there)) / promised;
    // Where a constraint is missed by its whole size, its gradient may vanish and never lead back.
    const bool is_astray = reached.violation > std::max(0.9, plan.now.violation) && !plan.restores;
    if (is_astray) fraction = 0;
    // A small violation is mended at a cost that noise hides.
    if (*fraction <= 0 && promised < 10 * plan.negligible_gain && reached.feasible &&
        !plan.now.feasible)
      fraction = 0.3;
  }
  if (region_.adapt(length, fraction)) path_.push_back(there);
}

void TrustRegionModelManagement::move_to(const FineEvaluation& fine_point) {
  path_.push_back(&fine_point);
  region_ = TrustRegion(look_ahead);
}

bool TrustRegionModelManagement::has_collapsed(const Plan& plan) const {
  if (region_.radius() < 1e-11) return true;
  if (differences_.count() == 0) return false;
  const bool is_cramped = step_length(plan.now, plan.next) > 0.99 * region_.radius();
  const double gain = plan.restores ? plan.now.violation - plan.next.violation
                                    : plan.lagrangian(plan.now.response) - plan.next.cost;
  if (is_cramped && (plan.now.feasible || plan.restores) &&
      gain < run_->levels().noise() * plan.sensitivity)
    return true;
  // A step of a few differences fails through their bias, and a far shorter one through noise.
  const double steps = (plan.next.point - plan.now.point)
                           .cwiseQuotient(differences_.steps())
                           .lpNorm<Eigen::Infinity>();
  const int rejections = region_.rejections();
  if (differences_.is_central()) return steps < 0.03 && rejections >= 4;
  return (rejections >= 1 && steps < 1) ||
         (rejections >= 2 && steps < (run_->levels().is_noisy() ? 5 : 100));
}

/// Steps keep failing, and all that they promise is within what the outputs' error could feign.
bool TrustRegionModelManagement::is_lost_in_error(const Plan& plan) const {
  const bool has_best_gradient = differences_.count() == 0 || differences_.is_central();
  if ((region_.rejections() < 3 && !has_collapsed(plan)) || !has_best_gradient || plan.is_blocked ||
      (!plan.now.feasible && !plan.restores) || !differences_.covers(plan.now.point))
    return false;
  const double error = std::max(run_->levels().accuracy(), 10 * run_->levels().noise());
  const double reach = std::min(1.0, run_->space().reach(plan.now.point).maxCoeff());
  // Across a hidden kink the surrogate learns so steep a curvature that it promises nothing.
  if (error < 1e-10 && differences_.count() == 0 && plan.residual() * reach > 0.1) return false;
  const double radius = std::max(region_.radius(), 10 * run_->tolerance() * reach);
  return planner_->gain_within(plan, radius) <=
         std::max(error * plan.sensitivity, plan.negligible_gain);
}

/// Tries in turn: a scale for the cost, central differences, a fresh surrogate, and a larger
/// estimate of the noise.
bool TrustRegionModelManagement::recover(const Plan& plan) {
  if (!plan.restores && run_->recalibrate_cost(plan.now)) return true;
  const bool uses_differences = differences_.count() > 0;
  if (uses_differences && !differences_.is_central()) {
    differences_.make_central();
    region_.forgive();
    return take_differences();
  }
  if (uses_differences && run_->levels().is_noisy() && !is_checked(plan)) {
    region_ = TrustRegion(look_ahead / 4);
    if (!confirm_curvature(plan)) return true;
  }
  constexpr int max_restarts = 5;
  const bool is_fresh = path_.size() <= restarted_at_ + 1 && restarts_ > 0;
  if (is_fresh || restarts_ == max_restarts) {
    if (!uses_differences || !run_->levels().raise_noise()) return false;
  } else {
    ++restarts_;
  }
  restarted_at_ = path_.size();
  check_.reset();
  surrogate_->forget_all_but(plan.now.point);
  region_ = TrustRegion(look_ahead / 10);
  take_differences();
  return true;
}

}  // namespace fluxmap::optimizers
