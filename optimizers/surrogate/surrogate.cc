#include "optimizers/surrogate/surrogate.h"

#include <algorithm>

#include "core/problem/goal.h"

namespace fluxmap::optimizers {
namespace {

/// Joins each of the points with a Jacobian that are nearest to `centre` to its nearest neighbour
/// among those that are nearer still. Along a path, these pairs are its steps.
void add_pairs(const std::deque<SolvedPoint>& solved, const Vector& centre, std::size_t most,
               std::vector<SecantData::Pair>& pairs) {
  std::vector<const SolvedPoint*> points;
  for (const SolvedPoint& seen : solved) {
    if (seen.fine.has_jacobian()) points.push_back(&seen);
  }
  const auto distance_to = [](const Vector& point) {
    return [&point](const SolvedPoint* seen) { return (seen->point - point).squaredNorm(); };
  };
  std::ranges::stable_sort(points, {}, distance_to(centre));
  points.resize(std::min(points.size(), most + 1));
  for (; points.size() > 1; points.pop_back()) {
    const SolvedPoint* from = points.back();
    const SolvedPoint* to =
        *std::ranges::min_element(points.begin(), points.end() - 1, {}, distance_to(from->point));
    if ((to->point - from->point).norm() > 1e-14) pairs.push_back({from, to});
  }
}

/// Pairs each value with the Jacobian that was the latest when it was found, if that is `base`.
/// Noisy gradients tell little of the curvature, so their values also count while they are near to
/// it.
std::vector<SecantData::Pair> values_near(const std::deque<SolvedPoint>& solved,
                                          const SolvedPoint& base, const Vector& centre) {
  const auto length = [](const SecantData::Pair& pair) {
    return (pair.to->point - pair.from->point).norm();
  };
  std::vector<SecantData::Pair> values;
  const SolvedPoint* from = nullptr;
  for (const SolvedPoint& seen : solved) {
    if (seen.fine.has_jacobian()) {
      from = &seen;
    } else if (seen.point == centre) {
      values.push_back({&base, &seen});
    } else if (from == &base || (from != nullptr && seen.noise > noise_threshold &&
                                 (from->point - base.point).norm() <= length({from, &seen}))) {
      values.push_back({from, &seen});
    }
  }
  const auto most = 4 * centre.size() + 30;
  values.erase(values.begin(), values.end() - std::min(std::ssize(values), most));
  if (values.empty()) return values;
  // A large change far beyond the latest step is mostly of higher order.
  const double near = 4 * length(values.back());
  std::erase_if(values, [&](const SecantData::Pair& pair) {
    const Vector change = (pair.to->fine.values - pair.from->fine.values).cwiseAbs();
    return length(pair) > near && pair.to->point != centre &&
           (change.array() > 0.1 * pair.from->fine.values.array().abs()).all();
  });
  return values;
}

/// A new mesh shifts the values by up to the accuracy. Where gradients are known, that must not
/// bend the fit.
Observation value_of(const SolvedPoint& seen) {
  return {seen.point,
          {},
          seen.fine.values,
          seen.coarse.values,
          seen.fine.has_jacobian() ? seen.accuracy : seen.noise};
}

}  // namespace

Surrogate::Surrogate(OptimizationRun& run) : run_(&run) {
  for (const auto& output : run.goal().simulated())
    output_count_ += output.count * run.goal().corners();
  if (run.levels().has_coarse()) return;
  for (const std::deque<FineEvaluation>& fine_points : run.evaluations().on_other_meshes()) {
    on_other_meshes_.emplace_back();
    for (const FineEvaluation& fine_point : fine_points)
      on_other_meshes_.back().push_back(*paired(fine_point));
  }
}

std::optional<ValueAndJacobian> Surrogate::coarse(const Vector& point, bool with_jacobian) const {
  if (run_->levels().has_coarse()) return run_->levels().coarse()(point, with_jacobian);
  return ValueAndJacobian{Vector::Ones(output_count_),
                          Matrix::Zero(output_count_, with_jacobian ? point.size() : 0)};
}

std::optional<SolvedPoint> Surrogate::paired(const FineEvaluation& fine_point) const {
  std::optional<ValueAndJacobian> cheap =
      coarse(fine_point.point, fine_point.outputs.has_jacobian());
  if (!cheap) return std::nullopt;
  const Model& model = run_->levels().fine().model();
  return SolvedPoint{fine_point.point, fine_point.outputs, std::move(*cheap),
                     run_->levels().noise(), model.offers_gradient() ? model.accuracy() : 0};
}

std::optional<SolvedPoint> Surrogate::solve(const Vector& point) {
  const bool works =
      coarse(run_->space().rounded(point), run_->levels().fine().model().offers_gradient())
          .has_value();
  const FineEvaluation* there = works ? run_->evaluations().evaluate_fine(point, true) : nullptr;
  return there != nullptr ? paired(*there) : std::nullopt;
}

const FineEvaluation* Surrogate::evaluate_fine(const Vector& point) {
  std::optional<SolvedPoint> solved = solve(point);
  if (!solved) return nullptr;
  if (std::ranges::count(solved_, solved->point, &SolvedPoint::point) == 0)
    learn(std::move(*solved));
  return run_->evaluations().evaluate_fine(point, true);
}

const FineEvaluation& Surrogate::evaluate_start() {
  const Vector start = run_->starts().evaluate_start(true).point;
  constexpr double neighbourhood = 0.2;
  std::vector<Vector> known;
  for (const FineEvaluation& earlier : run_->evaluations().fine_points()) {
    const bool is_of_use = run_->evaluations().has_inherited() ||
                           (earlier.outputs.has_jacobian() &&
                            (earlier.point - start).lpNorm<Eigen::Infinity>() < neighbourhood);
    if (is_of_use) known.push_back(earlier.point);
  }
  std::ranges::stable_sort(known, {}, [&](const Vector& point) { return (point - start).norm(); });
  known.resize(std::min<std::size_t>(known.size(), 2 * start.size() + 2));
  for (const Vector& point : known) evaluate_fine(point);
  const FineEvaluation* first = evaluate_fine(start);
  if (first == nullptr)
    throw Terminate{{Status::failed, "no design was found at which both models work"}};
  return *first;
}

void Surrogate::learn(SolvedPoint solved) {
  const auto known = std::ranges::find(solved_, solved.point, &SolvedPoint::point);
  if (known == solved_.end()) {
    solved_.push_back(std::move(solved));
  } else {
    *known = std::move(solved);
  }
}

void Surrogate::forget(const Vector& point) {
  std::erase_if(solved_, [&](const SolvedPoint& seen) { return seen.point == point; });
  data_ = {};
}

void Surrogate::forget_all_but(const Vector& point) {
  std::erase_if(solved_, [&](const SolvedPoint& seen) { return seen.point != point; });
  derivatives_.clear();
  on_other_meshes_.clear();
  data_ = {};
}

/// The ratio of fine to coarse values, where it is plausible and has been steady.
Vector Surrogate::output_scales(const SolvedPoint& centre) const {
  if (!run_->levels().has_coarse()) return Vector::Zero(output_count_);
  const Vector ratios = centre.fine.values.cwiseQuotient(centre.coarse.values);
  Vector scaled_residual = Vector::Zero(output_count_);
  Vector shifted_residual = Vector::Zero(output_count_);
  const auto compare = [&](const Matrix& fine, const Matrix& coarse) {
    scaled_residual += (fine - ratios.asDiagonal() * coarse).rowwise().squaredNorm();
    shifted_residual += (fine - coarse).rowwise().squaredNorm();
  };
  for (const SolvedPoint& seen : solved_) {
    compare(seen.fine.values - centre.fine.values, seen.coarse.values - centre.coarse.values);
    if (seen.fine.has_jacobian()) compare(seen.fine.jacobian, seen.coarse.jacobian);
  }
  for (const Observation& seen : derivatives_) compare(seen.fine, seen.coarse);
  Vector scales = Vector::Ones(output_count_);
  for (int output = 0; output < output_count_; ++output) {
    const double widest = shifted_residual[output] > 0 ? 1e3 : 3;
    if (ratios[output] > 1 / widest && ratios[output] < widest &&
        scaled_residual[output] <= shifted_residual[output])
      scales[output] = ratios[output];
  }
  return scales;
}

SecantData Surrogate::secant_data(const Vector& centre) const {
  const auto distance = [&](const SolvedPoint& seen) {
    return seen.fine.has_jacobian() ? (seen.point - centre).norm() : HUGE_VAL;
  };
  const auto base = std::ranges::min_element(solved_, {}, distance);
  if (!base->fine.has_jacobian()) return {};
  SecantData data{&*base, {}, {}};
  // A fit takes time as the Jacobian's size times the square of the number of pairs.
  const auto most = static_cast<std::size_t>(
      std::clamp(std::sqrt(1e7 / static_cast<double>(base->fine.jacobian.size())), 5.0,
                 std::min(150.0, 3.0 * static_cast<double>(centre.size()) + 5)));
  for (const std::deque<SolvedPoint>& others : on_other_meshes_)
    add_pairs(others, centre, most, data.pairs);
  add_pairs(solved_, centre, most, data.pairs);
  data.values = values_near(solved_, *base, centre);
  return data;
}

void Surrogate::align(const FineEvaluation& centre) {
  const SolvedPoint& here = *std::ranges::find(solved_, centre.point, &SolvedPoint::point);
  data_ = secant_data(centre.point);
  shift_ = Vector::Zero(output_count_);
  model_.reset();
  // The regression weighs values and gradients together, which pays while they are few.
  const bool is_regressed = run_->levels().has_coarse() && here.fine.has_jacobian() &&
                            here.steps.size() == 0 && here.point.size() <= 30;
  if (data_.base != nullptr && !is_regressed) {
    model_.emplace(run_->space(), data_, output_scales(here));
    shift_ = here.fine.values - model_->apply(here.point, here.coarse, false).values;
    return;
  }
  std::vector<Observation> others = derivatives_;
  for (const SolvedPoint& seen : solved_) {
    others.push_back(value_of(seen));
    for (int axis = 0; axis < seen.fine.jacobian.cols(); ++axis) {
      others.push_back({seen.point, Vector::Unit(seen.point.size(), axis),
                        seen.fine.jacobian.col(axis), seen.coarse.jacobian.col(axis),
                        1e-2 * seen.accuracy});
    }
  }
  correction_.emplace(value_of(here), std::move(others), output_scales(here));
}

ValueAndJacobian Surrogate::correct(const Vector& point, const ValueAndJacobian& coarse,
                                    bool with_jacobian) const {
  ValueAndJacobian result = model_ ? model_->apply(point, coarse, with_jacobian)
                                   : correction_->apply(point, coarse, with_jacobian);
  result.values += shift_;
  return result;
}

VectorFunction Surrogate::corrected(const VectorFunction& level) const {
  return [this, level](const Vector& point, bool with_jacobian) -> std::optional<ValueAndJacobian> {
    const std::optional<ValueAndJacobian> outputs = level(point, with_jacobian);
    if (!outputs) return std::nullopt;
    return correct(point, *outputs, with_jacobian);
  };
}

VectorFunction Surrogate::outputs() const {
  return corrected(
      [this](const Vector& point, bool with_jacobian) { return coarse(point, with_jacobian); });
}

std::vector<VectorFunction> Surrogate::all_levels() const {
  std::vector<VectorFunction> levels = run_->levels().coarse_levels();
  for (VectorFunction& level : levels) level = corrected(level);
  return levels;
}

Matrix Surrogate::hessian(const Vector& weights) const {
  return model_ ? model_->hessian(weights) : Matrix();
}

Matrix Surrogate::secant_steps(Eigen::Index most, double shortest) const {
  Matrix steps(run_->space().size(), most);
  Eigen::Index count = 0;
  for (auto pair = data_.pairs.rbegin(); pair != data_.pairs.rend() && count < most; ++pair) {
    const Vector step = pair->to->point - pair->from->point;
    if (step.norm() > shortest) steps.col(count++) = step;
  }
  return steps.leftCols(count);
}

}  // namespace fluxmap::optimizers
