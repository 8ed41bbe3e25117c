// Evidence for the second-order conditions (Nocedal and Wright, 2006, section 12.5): the Hessian of
// the Lagrangian must not be negative on the critical cone, which the free directions and the
// releases of weakly active constraints span.
//
// A search ends at a saddle point only if it has not moved along the direction of negative
// curvature, as when it starts on a plane of symmetry. So the probes go where the last steps have
// not. Noise can hide a slow descent along any direction, so a noisy model is probed along all.

#include "optimizers/auto/curvature_probes.h"

#include <algorithm>

#include "optimizers/numerics/decompositions.h"
#include "optimizers/subproblem/epigraph.h"
#include "optimizers/subproblem/global_search.h"
#include "optimizers/subproblem/local_search.h"

namespace fluxmap::optimizers {
namespace {

// Beyond these, a random or a Krylov subspace stands for the whole.
constexpr Eigen::Index max_gradient_probes = 10;
constexpr Eigen::Index max_value_directions = 6;
constexpr double longest_probe = 0.5;

class Prober {
 public:
  Prober(OptimizationRun& run, Surrogate& surrogate, const Plan& plan,
         const FineDifferences& differences)
      : run_(&run),
        surrogate_(&surrogate),
        plan_(&plan),
        differences_(&differences),
        centre_(plan.now.point),
        has_gradient_(run.levels().fine().model().offers_gradient()),
        is_noisy_(!has_gradient_ && run.levels().is_noisy()),
        length_(std::clamp(std::sqrt(run.levels().accuracy()), 0.01, 0.05)) {}

  std::vector<const FineEvaluation*> run(const Vector& creep) {
    sort_directions();
    const Matrix unexplored = unexplored_part();
    if (is_noisy_) probe_through_noise();
    if (has_gradient_) probe_gradients(unexplored);
    if (!has_gradient_) probe_values(is_noisy_ ? free_ : unexplored);
    probe_releases();
    // Linear convergence means that the curvature vanishes, as it does at a point of inflection.
    if (creep.size() > 0 && free_.cols() > 0 && !is_noisy_)
      probe(length_ * (free_ * (free_.transpose() * creep)).normalized());
    return probes_;
  }

 private:
  [[nodiscard]] Vector random(Eigen::Index size) {
    return latin_hypercube(static_cast<int>(size), 1, run_->options().seed + ++draws_).front();
  }

  void sort_directions() {
    free_ = plan_->optimality.free_directions();
    for (const auto& [vector, margin, is_one_sided] : plan_->optimality.directions()) {
      double doubt = std::sqrt(run_->tolerance()) * plan_->gradient_scale;
      if (is_noisy_) {
        doubt +=
            3 * plan_->optimality.residual + 4 * run_->levels().noise() * plan_->sensitivity *
                                                 vector.cwiseQuotient(differences_->steps()).norm();
      }
      if (is_one_sided && margin <= doubt) releases_.push_back(vector);
    }
  }

  [[nodiscard]] Matrix unexplored_part() const {
    const double shortest =
        10 * run_->tolerance() * std::min(1.0, run_->space().reach(centre_).maxCoeff());
    const Matrix steps =
        free_.transpose() * surrogate_->secant_steps(2 * free_.cols() + 1, shortest);
    if (steps.size() == 0) return free_;
    const Svd spans(steps);
    const double least = std::max(shortest, 1e-4 * spans.values[0]);
    return free_ * spans.left.rightCols(free_.cols() - (spans.values.array() > least).count());
  }

  const FineEvaluation* probe(const Vector& step) {
    const Vector point = keeping_exact_constraints(plan_->problem, inside_box(centre_ + step));
    if ((point - centre_).norm() < 0.01 * step.norm()) return nullptr;
    const FineEvaluation* there = surrogate_->evaluate_fine(point);
    if (there != nullptr) probes_.push_back(there);
    return there;
  }

  void probe_along(const Vector& direction) {
    if (is_noisy_) {
      probe_visibly(direction, false);
    } else {
      probe(length_ * direction);
    }
  }

  /// Of the plan's problem, on the fine model.
  [[nodiscard]] std::optional<ValueAndJacobian> response_at(
      const FineEvaluation& fine_point) const {
    Subproblem problem = run_->subproblem([&](const Vector&, bool) { return fine_point.outputs; });
    if (plan_->restores) problem = problem.restoration(!plan_->problem.form.constraints.empty());
    return problem.respond(fine_point.point, fine_point.outputs.has_jacobian());
  }

  [[nodiscard]] Vector gradient_of(const ValueAndJacobian& response) const {
    return with_pieces(response).jacobian.leftCols(centre_.size()).transpose() *
           plan_->optimality.multipliers;
  }

  /// Lanczos' process: each change of the gradient gives the next direction.
  void probe_gradients(const Matrix& basis) {
    if (basis.cols() == 0) return;
    const ValueAndJacobian here = *plan_->problem.respond(centre_, true);
    Matrix done(basis.cols(), 0);
    Vector next = Vector::Zero(basis.cols());
    while (done.cols() < std::min(basis.cols(), max_gradient_probes)) {
      const auto remainder = [&](const Vector& vector) {
        return Vector(vector - done * (done.transpose() * vector));
      };
      if (remainder(next).norm() <= 1e-3 * next.norm()) next = random(next.size()).array() - 0.5;
      next = remainder(next).normalized();
      done.conservativeResize(Eigen::NoChange, done.cols() + 1);
      done.rightCols(1) = next;
      const Vector step = length_ * basis * next;
      const FineEvaluation* there = probe(step);
      const std::optional<ValueAndJacobian> response =
          there != nullptr ? response_at(*there) : std::nullopt;
      if (!response) {
        probe(-step);
        continue;
      }
      const Vector change = gradient_of(*response) - gradient_of(here);
      // A parabola rises by half of this product, and a cubic by a third.
      const double rise = rise_to(there);
      if (rise >= 0 && rise < 0.4 * change.dot(step)) probe(-step);
      next = basis.transpose() * change;
    }
  }

  void probe_values(Matrix basis) {
    if (basis.cols() > max_value_directions) {
      Matrix blends(basis.cols(), max_value_directions);
      for (auto blend : blends.colwise()) blend = random(basis.cols()).array() - 0.5;
      basis = basis * Svd(blends).left.leftCols(max_value_directions);
    }
    for (int first = 0; first < basis.cols(); ++first) {
      if (!is_noisy_) {
        for (const double sign : {1, -1}) probe(sign * length_ * basis.col(first));
      }
      for (int second = 0; second < first; ++second)
        probe_along((basis.col(first) + basis.col(second)).normalized());
    }
  }

  void probe_releases() {
    Vector blend = Vector::Zero(centre_.size());
    const Vector fractions = random(std::ssize(releases_));
    for (int index = 0; index < fractions.size(); ++index) {
      const Vector& release = releases_[index];
      blend += (1 + fractions[index]) * release;
      if (index < max_gradient_probes) probe_along(release);
      // A gradient would show how the release acts on each free direction.
      for (int other = 0; !has_gradient_ && other < free_.cols() && index + other < 3; ++other)
        probe_along((release + free_.col(other)).normalized());
    }
    if (releases_.size() > 1) probe_along(blend.normalized());
  }

  /// The length over which the surrogate's Lagrangian rises well above the noise.
  [[nodiscard]] double visible_length(const Vector& direction) const {
    const double here = plan_->lagrangian(plan_->problem.respond(centre_, false)->values);
    double length = longest_probe / 2;
    for (; length > 1e-6; length /= 2) {
      const auto there = plan_->problem.respond(inside_box(centre_ + length * direction), false);
      if (there && plan_->lagrangian(there->values) - here <= 10 * plan_->negligible_gain) break;
    }
    return length;
  }

  /// The change of the Lagrangian from the centre.
  [[nodiscard]] double rise_to(const FineEvaluation* there) const {
    const std::optional<ValueAndJacobian> response =
        there != nullptr ? response_at(*there) : std::nullopt;
    if (!response) return 0;
    return plan_->lagrangian(response->values) -
           plan_->lagrangian(plan_->problem.respond(centre_, false)->values);
  }

  /// Probes, and again farther out until the change stands clear of the noise. Returns the last.
  std::pair<const FineEvaluation*, const FineEvaluation*> probe_visibly(const Vector& direction,
                                                                        bool is_two_sided) {
    double length = visible_length(direction);
    if (is_two_sided) length = std::min(length, visible_length(-direction));
    while (true) {
      const FineEvaluation* ahead = probe(length * direction);
      const FineEvaluation* behind = is_two_sided ? probe(-length * direction) : nullptr;
      const double change = std::max(std::abs(rise_to(ahead)), std::abs(rise_to(behind)));
      if (change > 3 * plan_->negligible_gain || length >= longest_probe) return {ahead, behind};
      length = std::min(4 * length, longest_probe);
    }
  }

  /// Central differences along the principal axes of the reduced Hessian, each as long as its
  /// curvature allows. They replace the derivatives from the shorter steps along the variables.
  void probe_through_noise() {
    if (free_.cols() == 0) return;
    const Eigensystem modes(free_.transpose() * surrogate_->hessian(plan_->weights) * free_);
    const Matrix directions = free_ * modes.vectors;
    SolvedPoint base = *surrogate_->base();
    for (const Vector direction : directions.colwise()) {
      const auto [ahead, behind] = probe_visibly(direction, true);
      if (ahead == nullptr || behind == nullptr) continue;
      const Vector span = ahead->point - behind->point;
      const bool is_sound =
          (ahead->point + behind->point - 2 * centre_).norm() <= 0.05 * span.norm() &&
          rise_to(ahead) + rise_to(behind) <= 100 * plan_->negligible_gain;
      if (!is_sound) continue;
      const SolvedPoint first = *surrogate_->solve(ahead->point);
      const SolvedPoint second = *surrogate_->solve(behind->point);
      for (const auto model : {&SolvedPoint::fine, &SolvedPoint::coarse}) {
        Matrix& jacobian = (base.*model).jacobian;
        jacobian += ((first.*model).values - (second.*model).values - jacobian * span) *
                    (span / span.squaredNorm()).transpose();
      }
    }
    surrogate_->learn(std::move(base));
  }

  OptimizationRun* run_;
  Surrogate* surrogate_;
  const Plan* plan_;
  const FineDifferences* differences_;
  Vector centre_;
  bool has_gradient_, is_noisy_;
  double length_;
  Matrix free_;
  std::vector<Vector> releases_;
  std::vector<const FineEvaluation*> probes_;
  unsigned draws_ = 0;
};

}  // namespace

std::vector<const FineEvaluation*> probe_curvature(OptimizationRun& run, Surrogate& surrogate,
                                                   const Plan& plan,
                                                   const FineDifferences& differences,
                                                   const Vector& creep) {
  return Prober(run, surrogate, plan, differences).run(creep);
}

std::optional<Vector> point_along_valley(const OptimizationRun& run, const Surrogate& surrogate,
                                         const Plan& plan) {
  constexpr double min_condition = 10;
  // Where the curvature across the valley is less than this, relative to the cost, the probes are
  // long enough.
  constexpr double min_steepness = 20;
  const Matrix free = plan.optimality.free_directions();
  if (free.cols() < 2) return std::nullopt;
  // A valley along an axis does not bend, so the axes' own scales are taken out.
  Matrix hessian = free.transpose() * surrogate.hessian(plan.weights) * free;
  const Vector scales = hessian.diagonal().cwiseAbs().cwiseMax(1e-300).cwiseSqrt().cwiseInverse();
  const Eigensystem modes(scales.asDiagonal() * hessian * scales.asDiagonal());
  const Vector& centre = plan.now.point;
  const auto step_along = [&](Eigen::Index mode) {
    return Vector(free * scales.cwiseProduct(modes.vectors.col(mode)));
  };
  const double stiffest = modes.values.maxCoeff();
  const double steepness =
      stiffest / std::pow(run.space().distance(centre, centre + step_along(free.cols() - 1)), 2);
  if (min_condition * modes.values[0] >= stiffest ||
      steepness < min_steepness * std::max(std::abs(plan.now.cost), plan.sensitivity))
    return std::nullopt;
  Vector step = step_along(0);
  step *= 0.5 / run.space().distance(centre, centre + step);
  return keeping_exact_constraints(plan.problem, inside_box(centre + step));
}

}  // namespace fluxmap::optimizers
