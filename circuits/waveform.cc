// Cubic Hermite interpolation. Where the samples are smooth, the slope at a knot is that of the
// quartic through five of them, so the error is O(h^4). At a corner or a step it is Akima's (1970),
// with the weights of its modified form, which does not overshoot.

#include "circuits/waveform.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "core/constants.h"
#include "fluxmap/errors.h"

namespace fluxmap::circuits {

Waveform::Waveform(std::span<const double> axis, std::span<const double> values, Axis kind)
    : kind_(kind),
      sense_(axis.back() < axis.front() ? -1 : 1),
      logarithmic_(kind == Axis::frequency && axis.front() > 0) {
  for (std::size_t index = 0; index < axis.size(); ++index) {
    if (!axis_.empty() && sense_ * axis[index] <= axis_.back()) continue;
    axis_.push_back(sense_ * axis[index]);
    values_.push_back(values[index]);
  }
  if (axis_.size() == 1) {  // a single sample is a constant over no length
    axis_.push_back(axis_[0] + 1e-12 * std::abs(axis_[0]) + 1e-300);
    values_.push_back(values_[0]);
  }
  for (const double x : axis_) warped_.push_back(logarithmic_ ? std::log(x) : x);
}

double Waveform::x_at(int interval, double t) const {
  const double place = warped_[interval] + t * width(interval);
  return logarithmic_ ? std::exp(place) : sense_ * place;
}

/// Past the ends, the secants go on as those of a parabola.
double Waveform::secant(int interval) const {
  const int count = static_cast<int>(axis_.size()) - 1;
  if (count == 1) interval = 0;
  if (interval < 0) return 2 * secant(interval + 1) - secant(interval + 2);
  if (interval >= count) return 2 * secant(interval - 1) - secant(interval - 2);
  return (values_[interval + 1] - values_[interval]) / width(interval);
}

double Waveform::akima_slope(int knot) const {
  const auto unrest = [&](int interval) {
    return std::abs(secant(interval + 1) - secant(interval)) +
           std::abs(secant(interval + 1) + secant(interval)) / 2;
  };
  const double before = unrest(knot - 2);
  const double after = unrest(knot);
  return before + after == 0
             ? 0
             : (after * secant(knot - 1) + before * secant(knot)) / (before + after);
}

double Waveform::knot_slope(int knot) const {
  // Of the slopes of neighbouring parabolas, relative to the secants. A sine has this spread at 18
  // and at 10 samples a period, and a corner has 0.5.
  constexpr double smooth_spread = 0.03;
  constexpr double rough_spread = 0.1;
  const auto count = static_cast<int>(axis_.size());
  if (count < 5) return akima_slope(knot);
  const int first = std::clamp(knot - 2, 0, count - 5);
  const auto to = [&](int point) { return warped_[knot] - warped_[first + point]; };
  const auto span = [&](int from, int points) { return to(from) - to(from + points); };
  std::array<double, 4> secants{};
  std::array<double, 3> seconds{};
  std::array<double, 3> parabolas{};
  for (int index = 0; index < 4; ++index) secants.at(index) = secant(first + index);
  for (int index = 0; index < 3; ++index) {
    seconds.at(index) = (secants.at(index + 1) - secants.at(index)) / span(index, 2);
    parabolas.at(index) = secants.at(index) + seconds.at(index) * (to(index) + to(index + 1));
  }
  const double third = (seconds[1] - seconds[0]) / span(0, 3);
  const double fourth = ((seconds[2] - seconds[1]) / span(1, 3) - third) / span(0, 4);
  const double pairs = to(0) * to(1) + to(0) * to(2) + to(1) * to(2);
  const double quartic =
      parabolas[0] + third * pairs + fourth * (pairs * to(3) + to(0) * to(1) * to(2));
  const auto [least, most] = std::ranges::minmax(parabolas);
  const double size = std::abs(secant(knot - 1)) + std::abs(secant(knot));
  const double roughness = ((most - least) / size - smooth_spread) / (rough_spread - smooth_spread);
  if (roughness <= 0) return quartic;
  if (!(roughness < 1)) return akima_slope(knot);
  return std::lerp(quartic, akima_slope(knot), roughness * roughness * (3 - 2 * roughness));
}

Waveform::Cubic Waveform::cubic(int interval) const {
  const double rise = values_[interval + 1] - values_[interval];
  const double start = knot_slope(interval) * width(interval);
  const double end = knot_slope(interval + 1) * width(interval);
  return {values_[interval], start, 3 * rise - 2 * start - end, start + end - 2 * rise};
}

std::pair<int, double> Waveform::locate(double x) const {
  const double low = axis_.front();
  const double high = axis_.back();
  const double rounding =
      1e-9 * (logarithmic_ ? std::abs(x) : std::max(std::abs(low), std::abs(high)));
  // A transient from initial conditions has its first sample a hundredth of a step late.
  const double late = kind_ == Axis::time && x == 0 && low < 1e-3 * high ? low : 0;
  const double place = sense_ * x;
  if (!(place >= low - late - rounding && place <= high + rounding)) {
    throw SimulationError(fmt::format("{:g} is outside the analysis, which runs from {:g} to {:g}",
                                      x, first(), last()));
  }
  const auto interval = static_cast<int>(
      std::upper_bound(axis_.begin() + 1, axis_.end() - 1, place) - axis_.begin() - 1);
  const double warped = logarithmic_ ? std::log(place) : place;
  return {interval, std::clamp((warped - warped_[interval]) / width(interval), 0.0, 1.0)};
}

/// The window of a falling sweep may be given either way round.
std::vector<Waveform::Piece> Waveform::pieces(double from, double to) const {
  if (!(sense_ > 0 ? from < to : from != to))
    throw SimulationError(fmt::format("the window from {:g} to {:g} is empty", from, to));
  if (sense_ * from > sense_ * to) std::swap(from, to);
  const auto [begin, begin_t] = locate(from);
  const auto [end, end_t] = locate(to);
  std::vector<Piece> all;
  for (int interval = begin; interval <= end; ++interval)
    all.push_back({interval, interval == begin ? begin_t : 0, interval == end ? end_t : 1});
  return all;
}

double Waveform::at(double x) const {
  const auto [interval, t] = locate(x);
  return cubic(interval).at(t);
}

double Waveform::slope(double x) const {
  const auto [interval, t] = locate(x);
  return cubic(interval).slope(t) / width(interval) / (logarithmic_ ? x : sense_);
}

template <class Term>
auto Waveform::gauss_mean(double from, double to, double longest, Term term) const {
  constexpr std::array<std::pair<double, double>, 3> rule{
      {{0.1127016653792583, 5.0 / 18}, {0.5, 8.0 / 18}, {0.8872983346207417, 5.0 / 18}}};
  decltype(term(from, 0.0)) sum = 0;
  double length = 0;
  for (const auto& [interval, low, high] : pieces(from, to)) {
    const Cubic piece = cubic(interval);
    const int parts = 1 + static_cast<int>(std::min((high - low) * width(interval) / longest, 1e6));
    const double step = (high - low) / parts;
    for (int part = 0; part < parts; ++part) {
      for (const auto& [node, weight] : rule) {
        const double t = low + (part + node) * step;
        const double x = x_at(interval, t);
        const double dx = weight * step * width(interval) * (logarithmic_ ? x : 1);
        sum += dx * term(x, piece.at(t));
        length += dx;
      }
    }
  }
  return sum / length;
}

/// In time it is the trapezoidal rule, as in SPICE's own measures. That conserves the charge of a
/// current that SPICE has integrated by the same rule.
double Waveform::mean_power(int exponent, double from, double to) const {
  const auto power = [&](double value) { return exponent == 1 ? value : value * value; };
  if (kind_ != Axis::time)
    return gauss_mean(from, to, HUGE_VAL, [&](double, double value) { return power(value); });
  double sum = 0;
  double length = 0;
  for (const auto& [interval, low, high] : pieces(from, to)) {
    const double start = low == 0 ? values_[interval] : cubic(interval).at(low);
    const double end = high == 1 ? values_[interval + 1] : cubic(interval).at(high);
    sum += (high - low) * width(interval) * (power(start) + power(end)) / 2;
    length += (high - low) * width(interval);
  }
  return sum / length;
}

double Waveform::mean(double from, double to) const { return mean_power(1, from, to); }

double Waveform::rms(double from, double to) const { return std::sqrt(mean_power(2, from, to)); }

/// The mean is taken off first, so that no error of quadrature can leak it.
double Waveform::harmonic(double frequency, double from, double to) const {
  const double offset = mean(from, to);
  return 2 * std::abs(gauss_mean(from, to, 1 / (20 * frequency), [&](double x, double value) {
           return (value - offset) * std::polar(1.0, 2 * pi * frequency * (x - from));
         }));
}

double Waveform::extreme(double sign, double from, double to) const {
  double best = -HUGE_VAL;
  for (const auto& [interval, low, high] : pieces(from, to)) {
    const Cubic piece = cubic(interval);
    // The roots of the slope, in the form that stays exact as the cubic term vanishes.
    const double root =
        std::sqrt(std::max(0.0, piece.square * piece.square - 3 * piece.cube * piece.linear));
    const double pivot = -piece.square - std::copysign(root, piece.square);
    for (const double t : {low, high, piece.linear / pivot, pivot / (3 * piece.cube)}) {
      if (t >= low && t <= high) best = std::max(best, sign * piece.at(t));
    }
  }
  return sign * best;
}

std::optional<double> Waveform::crossing(double level, double direction, double from) const {
  const auto [begin, begin_t] = locate(from);
  for (int interval = begin; interval + 1 < std::ssize(axis_); ++interval) {
    const double start = (interval == begin ? at(from) : values_[interval]) - level;
    if (start == 0 || start * (values_[interval + 1] - level) > 0 || start * direction > 0)
      continue;
    const Cubic piece = cubic(interval);
    double low = interval == begin ? begin_t : 0;
    double high = 1;
    for (int step = 0; step < 52; ++step) {
      const double middle = (low + high) / 2;
      ((piece.at(middle) - level) * start > 0 ? low : high) = middle;
    }
    return x_at(interval, high);
  }
  return std::nullopt;
}

std::vector<double> unwrapped_phase(std::span<const std::complex<double>> values) {
  std::vector<double> degrees;
  for (const std::complex<double>& value : values) {
    const double before = degrees.empty() ? 0 : degrees.back();
    degrees.push_back(before + std::remainder(std::arg(value) * 180 / pi - before, 360));
  }
  return degrees;
}

}  // namespace fluxmap::circuits
