// H(B) is a piecewise cubic Hermite interpolant. Its slope at each knot is a weighted harmonic mean
// of the two secants, which keeps it monotone (Fritsch and Butland, 1984). Beyond the table, dB/dH
// is mu0, or else that of the last interval.

#include "core/materials/bh_curve.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/constants.h"

namespace fluxmap {

BhCurve::BhCurve(std::vector<BhPoint> points, Continuation continuation)
    : points_(std::move(points)),
      end_permeability_(continuation == Continuation::vacuum ? mu0 : last_slope()) {
  const auto width = [&](std::size_t interval) {
    return points_[interval + 1].flux_density - points_[interval].flux_density;
  };
  const auto secant = [&](std::size_t interval) {
    return (points_[interval + 1].field - points_[interval].field) / width(interval);
  };
  const std::size_t last = points_.size() - 1;
  std::vector<double> slopes(points_.size());
  for (std::size_t knot = 1; knot < last; ++knot) {
    const double before = width(knot - 1) + 2 * width(knot);
    const double after = 2 * width(knot - 1) + width(knot);
    slopes[knot] = (before + after) / (before / secant(knot - 1) + after / secant(knot));
  }
  slopes.front() = secant(0);
  // The end slope leans towards vacuum's, as far as a parabola over the last interval allows.
  slopes.back() = secant(last - 1);
  if (last > 1) {
    const double parabola = 2 * secant(last - 1) - slopes[last - 1];
    slopes.back() = std::max(slopes.back(), std::min(parabola, 1 / end_permeability_));
  }
  double energy = 0;
  for (std::size_t knot = 0; knot < last; ++knot) {
    cubics_.push_back(
        {points_[knot].flux_density, energy, points_[knot].field, slopes[knot],
         (3 * secant(knot) - 2 * slopes[knot] - slopes[knot + 1]) / width(knot),
         (slopes[knot] + slopes[knot + 1] - 2 * secant(knot)) / (width(knot) * width(knot))});
    energy = cubics_.back().at(points_[knot + 1].flux_density).energy;
  }
  cubics_.push_back({end().flux_density, energy, end().field, 1 / end_permeability_, 0, 0});
  bins_per_tesla_ = static_cast<double>(512 + 4 * last) / end().flux_density;
  for (int interval = 0; interval + 1 < std::ssize(cubics_); ++interval)
    first_intervals_.resize(bin_of(cubics_[interval + 1].start) + 1, interval);
}

BhCurve::Response BhCurve::response_to(double field) const {
  const BhPoint& last = points_.back();
  if (!(field < last.field))
    return {last.flux_density + end_permeability_ * (field - last.field), end_permeability_};
  const auto above = std::ranges::upper_bound(points_, field, {}, &BhPoint::field);
  const BhPoint& below = *(above - 1);
  double low = below.flux_density;
  double high = above->flux_density;
  const double width = high - low;
  double guess = low + width * (field - below.field) / (above->field - below.field);
  for (int iteration = 0;; ++iteration) {
    const State state = cubics_[above - points_.begin() - 1].at(guess);
    const double step = (field - state.field) / state.slope;
    if (std::abs(step) < 1e-7 * width || iteration == 60) return {guess + step, 1 / state.slope};
    (step > 0 ? low : high) = guess;
    guess = guess + step > low && guess + step < high ? guess + step : (low + high) / 2;
  }
}

double BhCurve::last_slope() const {
  const BhPoint& before = points_[points_.size() - 2];
  return (end().flux_density - before.flux_density) / (end().field - before.field);
}

bool BhCurve::ends_unsaturated() const { return last_slope() > 2 * mu0; }

double BhCurve::coenergy_in_doubt(double field) const {
  return (last_slope() - mu0) * std::pow(std::max(0.0, field - end().field), 2) / 2;
}

double BhCurve::largest_permeability() const {
  double largest = 0;
  for (const BhPoint& point : points_) {
    if (point.field > 0) largest = std::max(largest, point.flux_density / point.field);
  }
  return largest;
}

}  // namespace fluxmap
