#include "optimizers/noisy_search.h"

#include <vector>

#include "core/parallel.h"
#include "optimizers/local_search.h"
#include "optimizers/optimality.h"
#include "optimizers/trust_region.h"

namespace fluxmap::optimizers {
namespace {

/// Each response's value, slope and learnt curvature about a centre.
class QuadraticModel {
 public:
  QuadraticModel(Vector centre, Sample sample)
      : centre_(std::move(centre)),
        sample_(std::move(sample)),
        curvatures_(sample_.values.size(), Matrix::Zero(centre_.size(), centre_.size())) {}

  [[nodiscard]] const Sample& sample() const { return sample_; }

  [[nodiscard]] Sample at(const Vector& point) const {
    const Vector offset = point - centre_;
    Sample result = sample_;
    for (int row = 0; row < result.values.size(); ++row)
      result.jacobian.row(row) += curvatures_[row] * offset;
    result.values += (sample_.jacobian + result.jacobian) * offset / 2;
    return result;
  }

  /// Bends each response along the step so that it meets the value found there.
  void learn_values(const Vector& point, const Vector& values) {
    const Vector step = point - centre_;
    const Vector misses = values - at(point).values;
    for (int row = 0; row < misses.size(); ++row) {
      curvatures_[row] +=
          2 * misses[row] / std::pow(step.squaredNorm(), 2) * step * step.transpose();
    }
  }

  /// The symmetric rank-one update where it is safe, else Powell's symmetric Broyden update.
  void learn_slopes(const Vector& point, const Matrix& jacobian) {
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
        bends[pair] = there->values - sample_.values - sample_.jacobian * offset;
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

  void move_to(Vector centre, Sample sample) {
    centre_ = std::move(centre);
    sample_ = std::move(sample);
  }

 private:
  Vector centre_;
  Sample sample_;
  std::vector<Matrix> curvatures_;
};

}  // namespace

std::optional<Candidate> search_through_noise(const Subproblem& problem, const Vector& start) {
  const std::optional<Sample> first = problem.respond(start, true);
  if (!first) return std::nullopt;
  const Form& form = problem.form;
  const double resolution = std::sqrt(problem.noise);  // of the differences
  QuadraticModel model(start, *first);
  // With few variables, measuring the curvature costs less than the steps that learning it takes.
  const bool surveys = start.size() <= 8;
  const double survey_length = std::clamp(3 * resolution, 0.01, 0.1);
  if (surveys) model.survey(problem, survey_length);
  Vector surveyed_at = start;
  const Subproblem modelled{form, [&](const Vector& point, bool) { return model.at(point); },
                            problem.lower, problem.upper, 1e-7};
  Candidate now = judge(form, start, first->values, problem.tolerance);
  Candidate best = now;
  TrustRegion region(0.1);
  int idle_steps = 0;
  for (int step = 0; step < 60 + 10 * start.size() && idle_steps < 4 && region.rejections() < 6;
       ++step) {
    const Candidate planned =
        solve_locally(modelled.near(now.point, region.radius()), now.point).value_or(now);
    const bool restores =
        !now.feasible && form.worst_violation(planned.response) > problem.tolerance;
    const Optimality conditions = examine(form, planned.point, model.at(planned.point), 1e-5, 0,
                                          Vector::Constant(start.size(), 1e-9));
    region.prepare(now, planned, restores,
                   1.5 * conditions.multipliers.tail(form.constraints.size()).norm(),
                   problem.tolerance);
    const double negligible =
        restores ? 1e-2 * now.violation : problem.tolerance / 10 * std::abs(now.cost);
    const double promised = region.gain(now, planned);
    const bool is_cramped = step_length(now, planned) > 0.99 * region.radius();
    const bool is_short = step_length(now, planned) < resolution / 10 && promised < 10 * negligible;
    if (promised <= 0 ||
        ((is_short || (promised < negligible && !is_cramped)) && (now.feasible || restores)))
      break;

    std::optional<Sample> there = problem.respond(planned.point, false);
    const Candidate reached =
        there ? judge(form, planned.point, there->values, problem.tolerance) : now;
    const bool is_resolved = step_length(now, planned) > resolution;
    if (reached.is_better_than(best)) best = reached;
    if (region.gain(now, reached) > 0 && is_resolved) there = problem.respond(planned.point, true);
    if (!region.judge(now, planned, there ? &reached : nullptr)) {
      if (there && is_resolved) model.learn_values(planned.point, there->values);
      continue;
    }
    // Over less than a difference step, new slopes would tell only of the noise.
    const Matrix slopes_before = model.sample().jacobian;
    model.move_to(planned.point, {there->values, is_resolved ? there->jacobian
                                                             : model.at(planned.point).jacobian});
    if (surveys && (planned.point - surveyed_at).lpNorm<Eigen::Infinity>() > 0.15) {
      model.survey(problem, survey_length);
      surveyed_at = planned.point;
    }
    if (is_resolved) model.learn_slopes(now.point, slopes_before);
    idle_steps = region.gain(now, reached) < negligible ? idle_steps + 1 : 0;
    now = reached;
  }
  return best;
}

}  // namespace fluxmap::optimizers
