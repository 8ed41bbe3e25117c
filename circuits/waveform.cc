#include "circuits/waveform.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/constants.h"
#include "fluxmap/errors.h"

namespace fluxmap::circuits {
namespace {

void check_window(double from, double to) {
  if (!(from < to))
    throw SimulationError(fmt::format("the window from {:g} to {:g} is empty", from, to));
}

}  // namespace

Waveform::Waveform(std::span<const double> axis, std::span<const double> values, bool logarithmic)
    : logarithmic_(logarithmic && axis.front() > 0) {
  const bool falls = axis.back() < axis.front();
  for (std::size_t step = 0; step < axis.size(); ++step) {
    const std::size_t index = falls ? axis.size() - 1 - step : step;
    if (!axis_.empty() && axis[index] <= axis_.back()) continue;
    axis_.push_back(axis[index]);
    values_.push_back(values[index]);
  }
  if (axis_.size() > 1) return;
  // A single sample is a constant over no length.
  axis_.push_back(axis_[0] + 1e-12 * std::abs(axis_[0]) + 1e-300);
  values_.push_back(values_[0]);
}

double Waveform::warped(double x) const { return logarithmic_ ? std::log(x) : x; }

double Waveform::width(int interval) const {
  return warped(axis_[interval + 1]) - warped(axis_[interval]);
}

/// Past the ends, the secants go on as those of a parabola.
double Waveform::secant(int interval) const {
  const int count = static_cast<int>(axis_.size()) - 1;
  if (count == 1) interval = 0;
  if (interval < 0) return 2 * secant(interval + 1) - secant(interval + 2);
  if (interval >= count) return 2 * secant(interval - 1) - secant(interval - 2);
  return (values_[interval + 1] - values_[interval]) / width(interval);
}

double Waveform::knot_slope(int knot) const {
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

Waveform::Cubic Waveform::cubic(int interval) const {
  const double rise = values_[interval + 1] - values_[interval];
  const double start = knot_slope(interval) * width(interval);
  const double end = knot_slope(interval + 1) * width(interval);
  return {values_[interval], start, 3 * rise - 2 * start - end, start + end - 2 * rise};
}

std::pair<int, double> Waveform::locate(double x) const {
  // A transient from initial conditions has its first sample a hundredth of a step late.
  const double early =
      1e-9 * std::abs(first()) + (x == 0 && first() < 1e-3 * last() && !logarithmic_ ? first() : 0);
  if (!(x >= first() - early && x <= last() + 1e-9 * std::abs(last()))) {
    throw SimulationError(fmt::format("{:g} is outside the analysis, which runs from {:g} to {:g}",
                                      x, first(), last()));
  }
  const auto interval =
      static_cast<int>(std::upper_bound(axis_.begin() + 1, axis_.end() - 1, x) - axis_.begin()) - 1;
  return {interval, std::clamp((warped(x) - warped(axis_[interval])) / width(interval), 0.0, 1.0)};
}

double Waveform::at(double x) const {
  const auto [interval, t] = locate(x);
  return cubic(interval).at(t);
}

double Waveform::slope(double x) const {
  const auto [interval, t] = locate(x);
  return cubic(interval).slope(t) / width(interval) / (logarithmic_ ? x : 1);
}

template <class Term>
auto Waveform::average(double from, double to, Term term) const {
  check_window(from, to);
  double x = from;
  auto before = term(from, at(from));
  decltype(before) sum = 0;
  const int end = locate(to).first;
  for (int knot = locate(from).first + 1; knot <= end + 1; ++knot) {
    const double next = knot > end ? to : axis_[knot];
    const auto here = term(next, knot > end ? at(to) : values_[knot]);
    sum += (next - x) / 2 * (before + here);
    x = next;
    before = here;
  }
  return sum / (to - from);
}

double Waveform::mean(double from, double to) const {
  return average(from, to, [](double, double value) { return value; });
}

double Waveform::rms(double from, double to) const {
  return std::sqrt(average(from, to, [](double, double value) { return value * value; }));
}

double Waveform::harmonic(double frequency, double from, double to) const {
  return 2 * std::abs(average(from, to, [&](double x, double value) {
           return value * std::polar(1.0, 2 * pi * frequency * (x - from));
         }));
}

double Waveform::extreme(double sign, double from, double to) const {
  check_window(from, to);
  const auto [begin, begin_t] = locate(from);
  const auto [end, end_t] = locate(to);
  double best = sign * at(from);
  for (int interval = begin; interval <= end; ++interval) {
    const Cubic piece = cubic(interval);
    const double low = interval == begin ? begin_t : 0;
    const double high = interval == end ? end_t : 1;
    // The roots of the slope, in the form that stays exact as the cubic term vanishes.
    const double root =
        std::sqrt(std::max(0.0, piece.square * piece.square - 3 * piece.cube * piece.linear));
    const double pivot = -piece.square - std::copysign(root, piece.square);
    for (const double t : {high, piece.linear / pivot, pivot / (3 * piece.cube)}) {
      if (t >= low && t <= high) best = std::max(best, sign * piece.at(t));
    }
  }
  return sign * best;
}

double Waveform::crossing(double level, double direction, double from) const {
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
    const double place = warped(axis_[interval]) + high * width(interval);
    return logarithmic_ ? std::exp(place) : place;
  }
  const char* verb = direction > 0 ? "rises" : "falls";
  throw SimulationError(
      fmt::format("there is no crossing: the waveform never {} through {:g} between {:g} and {:g}",
                  direction == 0 ? "passes" : verb, level, from, last()));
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
