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
      slopes_(points_.size()),
      energies_(points_.size()),
      end_permeability_(continuation == Continuation::vacuum ? mu0 : last_slope()) {
  const auto width = [&](std::size_t interval) {
    return points_[interval + 1].flux_density - points_[interval].flux_density;
  };
  const auto secant = [&](std::size_t interval) {
    return (points_[interval + 1].field - points_[interval].field) / width(interval);
  };
  const std::size_t last = points_.size() - 1;
  for (std::size_t knot = 1; knot < last; ++knot) {
    const double before = width(knot - 1) + 2 * width(knot);
    const double after = 2 * width(knot - 1) + width(knot);
    slopes_[knot] = (before + after) / (before / secant(knot - 1) + after / secant(knot));
  }
  slopes_.front() = secant(0);
  // The end slope leans towards vacuum's, as far as a parabola over the last interval allows.
  slopes_.back() = secant(last - 1);
  if (last > 1) {
    const double parabola = 2 * secant(last - 1) - slopes_[last - 1];
    slopes_.back() = std::max(slopes_.back(), std::min(parabola, 1 / end_permeability_));
  }
  for (std::size_t knot = 1; knot <= last; ++knot) {
    energies_[knot] = within(knot - 1, points_[knot].flux_density).energy;
  }
}

BhCurve::State BhCurve::at(double flux_density) const {
  const BhPoint& last = points_.back();
  if (!(flux_density < last.flux_density)) {
    const double beyond = flux_density - last.flux_density;
    return {last.field + beyond / end_permeability_, 1 / end_permeability_,
            energies_.back() + beyond * (last.field + beyond / (2 * end_permeability_))};
  }
  const auto above = std::ranges::upper_bound(points_, flux_density, {}, &BhPoint::flux_density);
  return within(above - points_.begin() - 1, flux_density);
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
    const State state = within(above - points_.begin() - 1, guess);
    const double step = (field - state.field) / state.slope;
    if (std::abs(step) < 1e-7 * width || iteration == 60) return {guess + step, 1 / state.slope};
    (step > 0 ? low : high) = guess;
    guess = guess + step > low && guess + step < high ? guess + step : (low + high) / 2;
  }
}

BhCurve::State BhCurve::within(std::size_t interval, double flux_density) const {
  const BhPoint& low = points_[interval];
  const BhPoint& high = points_[interval + 1];
  const double width = high.flux_density - low.flux_density;
  const double secant = (high.field - low.field) / width;
  const double linear = slopes_[interval];
  const double square = 3 * secant - 2 * linear - slopes_[interval + 1];
  const double cube = linear + slopes_[interval + 1] - 2 * secant;
  const double step = flux_density - low.flux_density;
  const double t = step / width;
  return {low.field + step * (linear + t * (square + t * cube)),
          linear + t * (2 * square + 3 * t * cube),
          energies_[interval] +
              step * (low.field + step * (linear / 2 + t * (square / 3 + t * cube / 4)))};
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
