#include "optimizers/subproblem/noisy_search.h"

#include <utility>
#include <vector>

#include "core/system/parallel.h"
#include "optimizers/subproblem/epigraph.h"
#include "optimizers/subproblem/kkt.h"
#include "optimizers/subproblem/local_search.h"
#include "optimizers/subproblem/trust_region.h"

namespace fluxmap::optimizers {
namespace {

/// Each response's value, gradient and learnt curvature about a centre.
class QuadraticModel {
 public:
  QuadraticModel(Vector centre, ValueAndJacobian sample)
      : centre_(std::move(centre)),
        sample_(std::move(sample)),
        curvatures_(sample_.values.size(), Matrix::Zero(centre_.size(), centre_.size())) {}

  [[nodiscard]] const ValueAndJacobian& sample() const { return sample_; }

  [[nodiscard]] ValueAndJacobian at(const Vector& point) const {
    const Vector offset = point - centre_;
    ValueAndJacobian result = linearised_after(sample_, offset);
    for (int row = 0; row < result.values.size(); ++row) {
      const Vector change = curvatures_[row] * offset;
      result.jacobian.row(row) += change;
      result.values[row] += change.dot(offset) / 2;
    }
    return result;
  }

  /// Hessians each response along the step so that it meets the value found there.
  void learn_values(const Vector& point, const Vector& values) {
    const Vector step = point - centre_;
    const Vector misses = values - at(point).values;
    for (int row = 0; row < misses.size(); ++row) {
      curvatures_[row] +=
          2 * misses[row] / std::pow(step.squaredNorm(), 2) * step * step.transpose();
    }
  }

  /// The symmetric rank-one update where it is safe, else Powell's symmetric Broyden update.
  void learn_gradient(const Vector& point, const Matrix& jacobian) {
    const Vector step = point - centre_;
    const Matrix misses = jacobian - at(point).jacobian;
    for (int row = 0; row < misses.rows(); ++row) {
      const Vector miss = misses.row(row);
      const double along = miss.dot(step);
      if (std::abs(along) > 0.2 * miss.norm() * step.norm()) {
        curvatures_[row] += miss * miss.transpose() / along;
      } else {
        const Matrix half = (miss - along / (2 * step.squaredNorm()) * step) * step.transpose() /
                            step.squaredNorm();
        curvatures_[row] += half + half.transpose();
      }
    }
  }

  /// Measures all curvatures, from a step along each axis and along each pair of axes.
  void survey(const Subproblem& problem, double length) {
    const auto size = static_cast<int>(centre_.size());
    const Vector steps =
        (centre_.array() + 2 * length <= 1).select(Vector::Constant(size, length), -length);
    std::vector<Vector> bends(size * size);
    for_each_index(size * size, problem.is_thread_safe, [&](int pair) {
      if (pair % size > pair / size) return;
      Vector offset = Vector::Zero(size);
      for (const int axis : {pair / size, pair % size}) offset[axis] = steps[axis];
      if (const auto there = problem.respond(centre_ + offset, false))
        bends[pair] = there->values - linearised_after(sample_, offset).values;
    });
    for (int first = 0; first < size; ++first) {
      for (int second = 0; second <= first; ++second) {
        const Vector& both = bends[first * size + second];
        const Vector& one = bends[first * (size + 1)];
        const Vector& other = bends[second * (size + 1)];
        for (int row = 0; row < std::min({both.size(), one.size(), other.size()}); ++row) {
          const double bend = first == second ? 2 * both[row] : both[row] - one[row] - other[row];
          curvatures_[row](first, second) = curvatures_[row](second, first) =
              bend / (steps[first] * steps[second]);
        }
      }
    }
  }

  void move_to(Vector centre, ValueAndJacobian sample) {
    centre_ = std::move(centre);
    sample_ = std::move(sample);
  }

 private:
  Vector centre_;
  ValueAndJacobian sample_;
  std::vector<Matrix> curvatures_;
};

class NoisySearch {
 public:
  NoisySearch(const Subproblem& problem, const Vector& start, const ValueAndJacobian& first)
      : problem_(&problem),
        resolution_(std::sqrt(problem.noise)),
        model_(start, first),
        now_(judge(problem.form, start, first.values, problem.tolerance)),
        best_(now_) {}

  Iterate run() {
    survey_if_due();
    for (int step = 0;
         step < 60 + 10 * now_.point.size() && idle_steps_ < 4 && region_.rejections() < 6;
         ++step) {
      const std::optional<Iterate> planned = plan_step();
      if (!planned) break;
      try_step(*planned);
    }
    return best_;
  }

 private:
  /// With few variables, measuring the curvature costs less than the steps that learning it takes.
  void survey_if_due() {
    const bool is_near =
        surveyed_at_.size() > 0 && (now_.point - surveyed_at_).lpNorm<Eigen::Infinity>() <= 0.15;
    if (now_.point.size() > 8 || is_near) return;
    model_.survey(*problem_, std::clamp(3 * resolution_, 0.01, 0.1));
    surveyed_at_ = now_.point;
  }

  /// Nothing if no step is worth taking.
  std::optional<Iterate> plan_step() {
    const ResponseLayout& form = problem_->form;
    const Subproblem modelled{form, [&](const Vector& point, bool) { return model_.at(point); },
                              problem_->lower, problem_->upper, 1e-7};
    Iterate planned =
        solve_locally(modelled.near(now_.point, region_.radius()), now_.point).value_or(now_);
    const bool restores =
        !now_.feasible && form.worst_violation(planned.response) > problem_->tolerance;
    const KktConditions conditions =
        check_kkt(form, planned.point, model_.at(planned.point),
                  {1e-5, 0, Vector::Constant(planned.point.size(), 1e-9)});
    region_.prepare(
        now_, planned, restores,
        1.5 * conditions.multipliers.segment(form.objective_count, form.constraints.size()).norm(),
        problem_->tolerance);
    negligible_ = restores ? 1e-2 * now_.violation : problem_->tolerance / 10 * std::abs(now_.cost);
    const double promised = region_.gain(now_, planned);
    const double length = step_length(now_, planned);
    const bool is_short = length < resolution_ / 10 && promised < 10 * negligible_;
    const bool is_flat = length <= 0.99 * region_.radius() && promised < negligible_;
    if (promised <= 0 || ((is_short || is_flat) && (now_.feasible || restores)))
      return std::nullopt;
    return planned;
  }

  void try_step(const Iterate& planned) {
    std::optional<ValueAndJacobian> there = problem_->respond(planned.point, false);
    const Iterate reached =
        there ? judge(problem_->form, planned.point, there->values, problem_->tolerance) : now_;
    if (reached.is_better_than(best_)) best_ = reached;
    // Over less than a difference step, new derivatives would tell only of the noise.
    const bool is_resolved = step_length(now_, planned) > resolution_;
    if (region_.gain(now_, reached) > 0 && is_resolved)
      there = problem_->respond(planned.point, true);
    if (!region_.judge(now_, planned, there ? &reached : nullptr)) {
      if (there && is_resolved) model_.learn_values(planned.point, there->values);
      return;
    }
    idle_steps_ = region_.gain(now_, reached) < negligible_ ? idle_steps_ + 1 : 0;
    const Matrix gradients_before = model_.sample().jacobian;
    const Vector before = std::exchange(now_, reached).point;
    ValueAndJacobian moved = is_resolved ? *there : model_.at(now_.point);
    moved.values = there->values;
    model_.move_to(now_.point, std::move(moved));
    survey_if_due();
    if (is_resolved) model_.learn_gradient(before, gradients_before);
  }

  const Subproblem* problem_;
  double resolution_;  // of the differences
  QuadraticModel model_;
  Iterate now_, best_;
  TrustRegion region_{0.1};
  Vector surveyed_at_;
  double negligible_ = 0;
  int idle_steps_ = 0;
};

}  // namespace

std::optional<Iterate> search_through_noise(const Subproblem& problem, const Vector& start) {
  const std::optional<ValueAndJacobian> first = problem.respond(start, true);
  return first ? std::optional(NoisySearch(problem, start, *first).run()) : std::nullopt;
}

}  // namespace fluxmap::optimizers
