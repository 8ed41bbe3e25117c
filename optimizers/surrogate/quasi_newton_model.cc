// Each fine output f is modelled on the coarse one c as
//
//   f = s c + q(u)   or   f = s c exp q(u),
//
// where q is a quadratic in the coordinates u. With logarithms on both sides a power law is linear,
// as in geometric programming. Of these forms, and of the Hessian's updates, each output takes the
// one that has best predicted each gradient from those before it (Dawid, 1984).

#include "optimizers/surrogate/quasi_newton_model.h"

#include <algorithm>

#include "core/system/interrupt.h"
#include "optimizers/numerics/decompositions.h"

namespace fluxmap::optimizers {
namespace {

using Quadratic = QuasiNewtonModel::Quadratic;
using Place = Coordinates::Place;
using Places = std::map<const SolvedPoint*, Place>;

/// The output and its gradient, from q and its gradient over the unit box.
std::pair<double, Vector> output_of(const Quadratic& form, double value, const Vector& gradient,
                                    const ValueAndJacobian& coarse, int output) {
  const double factor = form.scale * (form.is_ratio ? std::exp(std::min(value, 50.0)) : 1);
  const double scaled = factor * coarse.values[output];
  Vector total = (form.is_ratio ? scaled : 1) * gradient;
  if (gradient.size() > 0) total += factor * coarse.jacobian.row(output).transpose();
  return {form.is_ratio ? scaled : scaled + value, total};
}

/// Fits one output in one form.
class OutputFit {
 public:
  OutputFit(const SecantData& data, int output, const Places& places, Quadratic form)
      : data_(&data), output_(output), places_(&places), form_(std::move(form)) {
    form_.value = value_at(*data.base);
    form_.gradient = gradient_at(*data.base);
    for (const auto& [from, to] : data.pairs) {
      const Vector gradient = gradient_at(*from);
      pairs_.push_back(
          {places.at(to).value - places.at(from).value, gradient, gradient_at(*to) - gradient});
    }
  }

  /// The discounted mean logarithm of the errors of prediction.
  double replay_pairs(SecantHessian::Update update) {
    constexpr double discount = 0.7;
    const auto size = form_.gradient.size();
    form_.hessian = SecantHessian(update, size, 0);
    double score = 0;
    for (std::size_t index = 0; index < pairs_.size(); ++index) {
      const auto& [from, to] = data_->pairs[index];
      const double error = gradient_error(*from) + gradient_error(*to);
      score =
          discount * score + (1 - discount) * std::log(prediction_error(index) + error + 1e-300);
      // The last pair does not set the scale, so that its prediction is a fair test.
      if (index == 0 && update == SecantHessian::Update::bfgs) {
        const Pair& typical = pairs_[std::max<std::size_t>(pairs_.size(), 2) - 2];
        form_.hessian = SecantHessian(
            update, size, typical.step.dot(typical.change) / typical.step.squaredNorm());
      }
      form_.hessian.update(pairs_[index].step, pairs_[index].change,
                           error / unit_at(*to) / places_->at(to).first.maxCoeff());
    }
    return score;
  }

  /// The least change of the Hessian that fits the values, and meets the last within its noise.
  Quadratic fitted_to_values() {
    const auto count = std::ssize(data_->values);
    Matrix units(form_.gradient.size(), count);
    Vector misses(count);
    Vector errors(count);
    Vector lengths(count);
    Vector expected(count);
    for (int index = 0; index < count; ++index) {
      const auto& [from, to] = data_->values[index];
      const Vector step = places_->at(to).value - places_->at(from).value;
      const double rise = value_at(*to) - value_at(*from) - gradient_at(*from).dot(step);
      units.col(index) = step.normalized();
      lengths[index] = step.norm();
      expected[index] = step.dot(form_.hessian.times(step)) / step.squaredNorm();
      misses[index] = 2 * rise / step.squaredNorm() - expected[index];
      errors[index] = 2 * value_error(*from, *to) / step.squaredNorm();
    }
    if (count == 0 || !misses.allFinite()) return form_;
    // Pairs from afar may overstate the curvature in all directions (Oren and Luenberger, 1974).
    if (count >= 2 * units.rows() && expected.norm() > 0) {
      const double found = (misses + expected).cwiseAbs().cwiseMax(errors).norm();
      const double agreement =
          std::max(0.0, (misses + expected).normalized().dot(expected.normalized()));
      const bool is_off = misses.norm() > errors.norm() + found / 2;
      const double factor =
          is_off ? std::min(1.0, agreement * agreement * found / expected.norm()) : 1;
      form_.hessian.scale(factor);
      misses += (1 - factor) * expected;
    }
    const Matrix overlaps = (units.transpose() * units).array().square();
    const double typical = std::max((misses.cwiseAbs() - errors).maxCoeff(), 0.0);
    if (typical == 0) return form_;
    // The farther off a point is, the more of its residual is of third order.
    Matrix gram = overlaps;
    gram.diagonal().array() += 1e-9 + (errors / typical).array().square() / 3 +
                               (0.1 * lengths / lengths.maxCoeff()).array().square();
    Vector weights = solve_square(gram, misses);
    const double left = misses[count - 1] - overlaps.col(count - 1).dot(weights);
    if (data_->values.back().from == data_->base)
      weights[count - 1] += left - std::clamp(left, -errors[count - 1], errors[count - 1]);
    for (int index = 0; index < count; ++index) {
      if (weights[index] != 0) form_.hessian.add(weights[index], units.col(index));
    }
    return form_;
  }

 private:
  struct Pair {
    Vector step, gradient, change;
  };

  [[nodiscard]] double value_at(const SolvedPoint& seen) const {
    const double fine = seen.fine.values[output_];
    const double scaled = form_.scale * seen.coarse.values[output_];
    return form_.is_ratio ? std::log(fine / scaled) : fine - scaled;
  }
  [[nodiscard]] Vector gradient_at(const SolvedPoint& seen) const {
    const double fine = seen.fine.values[output_];
    const double scale = form_.is_ratio ? fine / seen.coarse.values[output_] : form_.scale;
    const Vector gap = seen.fine.jacobian.row(output_) - scale * seen.coarse.jacobian.row(output_);
    return gap.cwiseQuotient(places_->at(&seen).first) / (form_.is_ratio ? fine : 1);
  }
  /// The change of the output for a unit change of q.
  [[nodiscard]] double unit_at(const SolvedPoint& seen) const {
    return form_.is_ratio ? std::abs(seen.fine.values[output_]) : 1;
  }
  [[nodiscard]] double gradient_error(const SolvedPoint& seen) const {
    return seen.noise * seen.steps.cwiseInverse().norm() * std::abs(seen.fine.values[output_]) +
           std::max(seen.accuracy, 1e-13) * seen.fine.jacobian.row(output_).norm();
  }
  /// Of q's rise from a point with a Jacobian, beyond its linear part.
  [[nodiscard]] double value_error(const SolvedPoint& base, const SolvedPoint& seen) const {
    const double steps =
        base.steps.size() > 0 ? (seen.point - base.point).cwiseQuotient(base.steps).norm() : 0;
    return seen.noise * (std::abs(seen.fine.values[output_]) / unit_at(seen) +
                         (1 + steps) * std::abs(base.fine.values[output_]) / unit_at(base));
  }
  [[nodiscard]] double prediction_error(std::size_t index) const {
    const Pair& pair = pairs_[index];
    const auto& [from, to] = data_->pairs[index];
    const Vector change = form_.hessian.times(pair.step);
    const auto [value, gradient] = output_of(
        form_, value_at(*from) + pair.step.dot(pair.gradient + change / 2),
        (pair.gradient + change).cwiseProduct(places_->at(to).first), to->coarse, output_);
    const double fine = to->fine.values[output_];
    const double miss = std::abs(value - fine) - std::max(to->noise, to->accuracy) * std::abs(fine);
    return (gradient - to->fine.jacobian.row(output_).transpose()).norm() +
           std::max(miss, 0.0) / (to->point - from->point).norm();
  }

  const SecantData* data_;
  int output_;
  const Places* places_;
  Quadratic form_;
  std::vector<Pair> pairs_;
};

/// Whether neither model's output has been seen to vanish or to change its sign.
bool keeps_sign(const Places& places, const SolvedPoint& base, int output) {
  return std::ranges::all_of(places, [&](const auto& entry) {
    return entry.first->fine.values[output] * base.fine.values[output] > 0 &&
           entry.first->coarse.values[output] * base.coarse.values[output] > 0;
  });
}

Quadratic best_fit(const SecantData& data, int output, const std::vector<Places>& places,
                   double scale) {
  using enum SecantHessian::Update;
  // A form has to predict better by this factor to replace a plainer one. With many variables, one
  // good prediction says less of the other directions.
  const double margin = std::log(data.base->point.size() < 10 ? 1.1 : 2);
  const double ratio = data.base->fine.values[output] / data.base->coarse.values[output];
  std::optional<OutputFit> best;
  double best_score = HUGE_VAL;
  for (std::size_t coordinates = 0; coordinates < places.size(); ++coordinates) {
    for (const bool is_ratio : {false, true}) {
      if (is_ratio && !keeps_sign(places[coordinates], *data.base, output)) continue;
      OutputFit fit(data, output, places[coordinates],
                    {coordinates, is_ratio, is_ratio ? ratio : scale, 0, {}, {bfgs, 0, 0}});
      for (const SecantHessian::Update update : {bfgs, rank_one, diagonal}) {
        // With many variables, it finds negative curvature wherever the steps have not been.
        if (update == rank_one && data.base->point.size() > 15) continue;
        const double score = fit.replay_pairs(update);
        if (best && !(score < best_score - margin * std::min(1.0, 0.3 * static_cast<double>(
                                                                            data.pairs.size()))))
          continue;
        best = fit;
        best_score = score;
      }
    }
  }
  return best->fitted_to_values();
}

}  // namespace

QuasiNewtonModel::QuasiNewtonModel(const DesignSpace& space, const SecantData& data,
                                   const Vector& scales)
    : coordinates_(Coordinates::choices(space, data.base->point)),
      base_values_(data.base->fine.values) {
  std::vector<const SolvedPoint*> all{data.base};
  for (const auto& [from, to] : data.values) all.insert(all.end(), {from, to});
  for (const auto& [from, to] : data.pairs) all.insert(all.end(), {from, to});
  std::vector<Places> places;
  for (const Coordinates& coordinates : coordinates_) {
    places.emplace_back();
    for (const SolvedPoint* seen : all) places.back()[seen] = coordinates.at(seen->point);
    base_places_.push_back(places.back().at(data.base));
  }
  for (int output = 0; output < scales.size(); ++output) {
    stop_if_interrupted();
    quadratics_.push_back(best_fit(data, output, places, scales[output]));
  }
}

ValueAndJacobian QuasiNewtonModel::apply(const Vector& point, const ValueAndJacobian& coarse,
                                         bool with_jacobian) const {
  std::vector<Place> places;
  places.reserve(coordinates_.size());
  for (const Coordinates& coordinates : coordinates_) places.push_back(coordinates.at(point));
  const auto count = std::ssize(quadratics_);
  ValueAndJacobian result{Vector(count), Matrix(count, with_jacobian ? point.size() : 0)};
  for (int output = 0; output < count; ++output) {
    const Quadratic& form = quadratics_[output];
    const Place& place = places[form.coordinates];
    const Vector step = place.value - base_places_[form.coordinates].value;
    const Vector change = form.hessian.times(step);
    const auto [value, gradient] = output_of(
        form, form.value + step.dot(form.gradient + change / 2),
        with_jacobian ? Vector((form.gradient + change).cwiseProduct(place.first)) : Vector(),
        coarse, output);
    result.values[output] = value;
    result.jacobian.row(output) = gradient;
  }
  return result;
}

Matrix QuasiNewtonModel::hessian(const Vector& weights) const {
  const auto size = base_places_.front().value.size();
  Matrix sum = Matrix::Zero(size, size);
  for (int output = 0; output < weights.size(); ++output) {
    if (weights[output] == 0) continue;
    const Quadratic& form = quadratics_[output];
    const Place& place = base_places_[form.coordinates];
    const double weight = weights[output] * (form.is_ratio ? base_values_[output] : 1);
    Matrix part = form.hessian.dense();
    if (form.is_ratio) part.noalias() += form.gradient * form.gradient.transpose();
    sum += (weight * place.first).asDiagonal() * part * place.first.asDiagonal();
    sum.diagonal() += weight * form.gradient.cwiseProduct(place.second);
  }
  return sum;
}

}  // namespace fluxmap::optimizers
