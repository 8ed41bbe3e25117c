#include "optimizers/surrogate/correction.h"

#include <algorithm>
#include <utility>

#include "optimizers/decompositions.h"

namespace fluxmap::optimizers {
namespace {

// The expected sizes, over the unit box, of the second- and third-order parts of the models'
// difference, as multiples of its first-order part; and of that part as a share of an output.
constexpr double second_order = 2;
constexpr double third_order = 2;
constexpr double usual_disagreement = 0.1;

}  // namespace

Vector Correction::term_slopes(const Vector& offset, const Vector& direction) const {
  const auto size = centre_.size();
  Vector result(size + size * (size + 1) / 2);
  result.head(size) = direction;
  for (Eigen::Index row = 0, term = size; row < size; ++row) {
    for (Eigen::Index column = 0; column <= row; ++column) {
      result[term++] = second_order * (row == column ? 0.5 : std::sqrt(0.5)) *
                       (offset[row] * direction[column] + offset[column] * direction[row]);
    }
  }
  return result;
}

/// A quadratic's slope halfway, times the way, is its exact rise.
Vector Correction::terms(const Vector& offset) const { return term_slopes(offset / 2, offset); }

Correction::Correction(const Observation& centre, std::vector<Observation> others, Vector scales)
    : centre_(centre.point),
      scales_(std::move(scales)),
      shift_(centre.fine - scales_.cwiseProduct(centre.coarse)) {
  const auto size = centre_.size();
  std::ranges::stable_sort(others, {},
                           [&](const Observation& seen) { return (seen.point - centre_).norm(); });
  observation_count_ = std::min(std::ssize(others), 12 * size + 10);
  const auto term_count = terms(centre_).size();

  // The unknowns are the coefficients and each observation's own error, all of expected size 1.
  Matrix system = Matrix::Zero(term_count + observation_count_, observation_count_);
  Matrix differences(observation_count_, scales_.size());
  for (int index = 0; index < observation_count_; ++index) {
    const Observation& seen = others[index];
    const Vector offset = seen.point - centre_;
    const double distance = offset.norm();
    const bool is_slope = seen.direction.size() > 0;
    system.col(index).head(term_count) =
        is_slope ? term_slopes(offset, seen.direction) : terms(offset);
    system(term_count + index, index) =
        third_order * distance * distance * (is_slope ? 3 : distance) +
        std::max(seen.noise, 1e-14) / usual_disagreement;
    differences.row(index) = seen.fine - scales_.cwiseProduct(seen.coarse);
    if (!is_slope) differences.row(index) -= shift_;
  }
  const Qr factors(system);
  // A goal may need no simulated output at all.
  Matrix whitened = differences;
  if (whitened.size() > 0)
    factors.triangle.transpose().triangularView<Eigen::Lower>().solveInPlace(whitened);
  coefficients_ =
      (factors.orthogonal.topLeftCorner(term_count, observation_count_) * whitened).transpose();
  unexplained_ = factors.orthogonal.topRightCorner(size, term_count).transpose();
  disagreement_ = whitened.colwise().norm() /
                  std::sqrt(std::max<double>(1, static_cast<double>(observation_count_)));
}

Sample Correction::apply(const Vector& point, const Sample& coarse, bool with_jacobian) const {
  const Vector offset = point - centre_;
  Sample result{scales_.cwiseProduct(coarse.values) + shift_ + coefficients_ * terms(offset)};
  if (!with_jacobian) return result;
  result.jacobian = scales_.asDiagonal() * coarse.jacobian;
  for (int axis = 0; axis < point.size(); ++axis) {
    result.jacobian.col(axis) +=
        coefficients_ * term_slopes(offset, Vector::Unit(point.size(), axis));
  }
  return result;
}

double Correction::ignorance(const Vector& direction) const {
  return (unexplained_ * direction).norm();
}

}  // namespace fluxmap::optimizers
