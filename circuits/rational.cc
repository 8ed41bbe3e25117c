// Each seven neighbouring samples z_k at f_k define a rational function of degree (3, 3),
//   r(f) = sum w_j z_j / (f - f_j) / sum w_j / (f - f_j),   over the four even samples j,
// whose weights w are the null vector of the Loewner matrix (z_i - z_j) / (f_i - f_j) of the three
// odd ones (Antoulas and Anderson, 1986). An interval takes the mean of the two fits round it.
// Their difference estimates the error: a pole of the circuit is in both, and an invented one is
// not.

#include "circuits/rational.h"

#include <Eigen/QR>
#include <algorithm>

namespace fluxmap::circuits {
namespace {

constexpr int samples_of_a_fit = 7;
/// Poles and zeros are followed to this factor of the samples beside them.
constexpr double dynamic_range = 1e6;

// Steps this small keep the error of a cubic below about 1e-6.
constexpr double widest_ratio = 1.045;
constexpr double largest_change = 0.1;
constexpr double largest_curvature = 1e-4;
constexpr double narrowest_step = 1e-10;

}  // namespace

RationalResponse::RationalResponse(std::span<const double> frequencies,
                                   std::span<const Complex> values, double floor, double tolerance)
    : floor_(floor), tolerance_(tolerance) {
  for (std::size_t index = 0; index < values.size(); ++index) {
    if (!std::isfinite(std::abs(values[index]))) continue;
    frequencies_.push_back(frequencies[index]);
    values_.push_back(values[index]);
  }
  const auto count = static_cast<int>(values_.size());
  for (int first = 0; count > samples_of_a_fit && first + samples_of_a_fit <= count; ++first)
    fits_.push_back(fit_from(first));
  for (int interval = 0; interval + 1 < count; ++interval) {
    dense_axis_.push_back(frequencies_[interval]);
    const std::size_t size = dense_axis_.size();
    is_trusted_.push_back(!fits_.empty() &&
                          bisect(interval, point_at(interval, frequencies_[interval]),
                                 point_at(interval, frequencies_[interval + 1])));
    if (is_trusted_.back()) continue;
    dense_axis_.resize(size);
    is_resolved_ = false;
  }
  if (count > 0) dense_axis_.push_back(frequencies_.back());
}

RationalResponse::Fit RationalResponse::fit_from(int first) const {
  Eigen::Matrix<Complex, 4, 3> adjoint;
  for (int column = 0; column < 3; ++column) {
    const int test = first + 2 * column + 1;
    for (int row = 0; row < 4; ++row) {
      const int support = first + 2 * row;
      adjoint(row, column) = std::conj(values_[test] - values_[support]) * frequencies_[test] /
                             (frequencies_[test] - frequencies_[support]);
    }
    adjoint.col(column).stableNormalize();
  }
  const Eigen::Vector4cd null = adjoint.householderQr().householderQ() * Eigen::Vector4cd::UnitW();
  return {first, {null[0], null[1], null[2], null[3]}};
}

RationalResponse::Point RationalResponse::point_at(int interval, double frequency) const {
  const int earlier = std::clamp(interval - 3, 0, static_cast<int>(fits_.size()) - 2);
  Point point{frequency};
  std::array<Complex, 2> values;
  for (int side = 0; side < 2; ++side) {
    const Fit& fit = fits_[earlier + side];
    Complex numerator;
    // Multiplied through by the product of the (f - f_j), both sums are cubics.
    for (int support = 0; support < 4; ++support) {
      double product = 1;
      for (int other = 0; other < 4; ++other) {
        if (other != support) product *= frequency - frequencies_[fit.first + 2 * other];
      }
      numerator += fit.weights.at(support) * product * values_[fit.first + 2 * support];
      point.denominators.at(side) += fit.weights.at(support) * product;
    }
    values.at(side) = numerator / point.denominators.at(side);
  }
  point.value = (values[0] + values[1]) / 2.0;
  point.disagreement = std::sqrt(std::norm(values[0] - values[1]));
  for (const int end : {interval, interval + 1}) {
    if (frequency == frequencies_[end]) point.value = values_[end];
  }
  return point;
}

bool RationalResponse::bisect(int interval, const Point& low, const Point& high) {
  const Point middle = point_at(
      interval, low.frequency > 0 ? std::sqrt(low.frequency * high.frequency) : high.frequency / 2);
  const double beside =
      std::sqrt(std::max(std::norm(values_[interval]), std::norm(values_[interval + 1])));
  const double size = std::sqrt(std::norm(middle.value));
  if (beside <= floor_ || size > dynamic_range * beside) return true;
  const double scale = std::max({size, beside / dynamic_range, floor_ / tolerance_});
  if (!(middle.disagreement <= tolerance_ * scale)) return false;

  const auto has_pole = [&](int side) {
    const Complex first = low.denominators.at(side);
    const Complex last = high.denominators.at(side);
    return std::norm(last - first) > std::min(std::norm(first), std::norm(last));
  };
  const bool is_fine = (low.frequency == 0 || high.frequency <= widest_ratio * low.frequency) &&
                       std::norm(high.value - low.value) <= std::pow(largest_change * scale, 2) &&
                       std::norm(middle.value * middle.value - low.value * high.value) <=
                           std::pow(largest_curvature * scale * scale, 2) &&
                       !(has_pole(0) && has_pole(1));
  if (is_fine || high.frequency - low.frequency < narrowest_step * frequencies_[interval + 1])
    return true;
  if (!bisect(interval, low, middle)) return false;
  dense_axis_.push_back(middle.frequency);
  return bisect(interval, middle, high);
}

RationalResponse::Complex RationalResponse::at(double frequency) const {
  if (values_.size() < 2) return values_.empty() ? NAN : values_.front();
  const auto interval = static_cast<int>(
      std::upper_bound(frequencies_.begin() + 1, frequencies_.end() - 1, frequency) -
      frequencies_.begin() - 1);
  const double fraction =
      (frequency - frequencies_[interval]) / (frequencies_[interval + 1] - frequencies_[interval]);
  const bool is_noise =
      std::max(std::norm(values_[interval]), std::norm(values_[interval + 1])) <= floor_ * floor_;
  if (fraction > 0 && is_trusted_[interval] && !is_noise)
    return point_at(interval, frequency).value;
  return values_[interval] + fraction * (values_[interval + 1] - values_[interval]);
}

}  // namespace fluxmap::circuits
