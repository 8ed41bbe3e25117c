// Differences with steps that follow the noise. A step is right when its second difference is some
// tens of times the noise of the Lagrangian (Shi, Xie, Xuan and Nocedal, 2022). The coarse model is
// differenced over the same points, so that the curvature that both share leaves no bias.

#include "optimizers/auto/fine_differences.h"

#include <algorithm>

namespace fluxmap::optimizers {
namespace {

constexpr double longest_difference = 0.05;
constexpr double min_signal = 10;
constexpr double max_second_difference = 300;

}  // namespace

FineDifferences::FineDifferences(OptimizationRun& run, Surrogate& surrogate)
    : run_(&run),
      surrogate_(&surrogate),
      shortest_(Vector::Zero(run.space().size())),
      longest_(Vector::Constant(run.space().size(), longest_difference)) {}

bool FineDifferences::covers(const Vector& point) const {
  const SolvedPoint* base = surrogate_->base();
  if (base == nullptr || base->point == point) return base != nullptr;
  return steps_.size() > 0 && ((base->point - point).array().abs() <= steps_.array()).all();
}

Vector FineDifferences::steps_for(const Vector& centre) const {
  const Vector usual = std::sqrt(run_->levels().noise()) * run_->space().reach(centre);
  return usual.cwiseMax(shortest_).cwiseMin(longest_).cwiseMax(usual / 100);
}

/// In the order of choice. A discrete variable goes at least to its next value.
std::vector<Vector> FineDifferences::trial_points(const Vector& centre, int axis) const {
  const DesignSpace& space = run_->space();
  std::vector<Vector> points;
  for (const double fraction : {1.0, -1.0, 2.0, -2.0, 0.5, -0.5}) {
    Vector point = centre;
    point[axis] += fraction * steps_[axis];
    if (space.variable(axis).is_discrete()) {
      point = space.rounded(inside_box(point));
      if (point[axis] == centre[axis]) point[axis] = space.next(axis, centre[axis], fraction > 0);
    }
    if (point[axis] >= 0 && point[axis] <= 1 && point[axis] != centre[axis] &&
        std::ranges::count(points, point) == 0)
      points.push_back(point);
  }
  return points;
}

std::optional<FineDifferences::Signal> FineDifferences::differentiate(
    SolvedPoint& centre, int axis, const Vector& weights, std::vector<SolvedPoint>& neighbours) {
  std::vector<SolvedPoint> found;
  for (const Vector& point : trial_points(centre.point, axis)) {
    if (found.size() == (is_central_ ? 2U : 1U)) break;
    if (std::optional<SolvedPoint> solved = surrogate_->solve(point)) found.push_back(*solved);
  }
  if (found.empty()) return std::nullopt;
  count_ += static_cast<int>(found.size());
  // The parabola through the centre and two points, or the line through one.
  const double near = found.front().point[axis] - centre.point[axis];
  const double far = found.back().point[axis] - centre.point[axis];
  const double fraction = found.size() == 2 ? near / (near - far) : 0;
  const auto quotient = [&](const SolvedPoint& other, ValueAndJacobian SolvedPoint::*model) {
    return Vector(((other.*model).values - (centre.*model).values) /
                  (other.point[axis] - centre.point[axis]));
  };
  for (const auto model : {&SolvedPoint::fine, &SolvedPoint::coarse}) {
    (centre.*model).jacobian.col(axis) =
        (1 - fraction) * quotient(found.front(), model) + fraction * quotient(found.back(), model);
  }
  centre.steps[axis] = std::abs(near) + (near * far < 0 ? std::abs(far) : 0);

  const double noise = centre.noise * weights.cwiseProduct(centre.fine.values).norm() + 1e-300;
  const Vector first = quotient(found.front(), &SolvedPoint::fine);
  Signal signal{weights.cwiseProduct(near * first).lpNorm<1>() / noise};
  if (found.size() == 1) return signal;
  const Vector second = 2 * fraction * near * (first - quotient(found.back(), &SolvedPoint::fine));
  signal.second = weights.cwiseProduct(second).lpNorm<1>() / noise;
  neighbours.insert(neighbours.end(), found.begin(), found.end());
  return signal;
}

bool FineDifferences::adapt_step(int axis, const Signal& signal) {
  const double step = steps_[axis];
  if (signal.second > max_second_difference) {
    longest_[axis] = step * std::max(0.1, std::sqrt(max_second_difference / 3 / *signal.second));
    shortest_[axis] = std::min(shortest_[axis], longest_[axis]);
    return *signal.second < 100 * max_second_difference;
  }
  if (signal.first > 100 * min_signal) shortest_[axis] /= 4;
  // Without the second difference, a small first one may only mean that the optimum is near.
  const double usual = std::sqrt(run_->levels().noise());
  const double most = signal.second ? longest_difference : usual;
  if (signal.second > min_signal || signal.first > 20 * min_signal || step >= most) return true;
  const double growth = std::min(4.0, std::sqrt(2 * min_signal / signal.second.value_or(0)));
  shortest_[axis] = std::min(growth * step, most);
  longest_[axis] = std::max(longest_[axis], shortest_[axis]);
  return signal.second ? growth < 3 || step > usual / 2 : signal.first > min_signal;
}

bool FineDifferences::take(const Vector& centre, const Vector& weights) {
  const DesignSpace& space = run_->space();
  std::optional<SolvedPoint> solved = surrogate_->solve(centre);
  if (!solved) return false;
  steps_ = steps_for(centre);
  std::vector<Vector> first_choices;
  for (int axis = 0; axis < space.size(); ++axis) {
    std::vector<Vector> points = trial_points(centre, axis);
    points.resize(std::min<std::size_t>(points.size(), is_central_ ? 2 : 1));
    first_choices.insert(first_choices.end(), points.begin(), points.end());
  }
  run_->evaluations().evaluate_batch(first_choices, false);

  solved->fine.jacobian = solved->coarse.jacobian = Matrix(weights.size(), space.size());
  solved->steps = steps_;
  std::vector<SolvedPoint> neighbours;
  for (int axis = 0; axis < space.size(); ++axis) {
    for (int attempt = 0; attempt < (run_->levels().is_noisy() ? 3 : 1); ++attempt) {
      if (attempt > 0) steps_[axis] = steps_for(centre)[axis];
      const std::optional<Signal> signal = differentiate(*solved, axis, weights, neighbours);
      if (!signal && attempt == 0) return false;
      if (!signal || adapt_step(axis, *signal)) break;
    }
  }
  surrogate_->learn(std::move(*solved));
  for (SolvedPoint& neighbour : neighbours) surrogate_->learn(std::move(neighbour));
  return true;
}

}  // namespace fluxmap::optimizers
