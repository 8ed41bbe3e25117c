// A line search for the strong Wolfe conditions (Nocedal and Wright, 2006, chapter 3). For the cost
// phi(t) along a curve, they are phi(t) <= phi(0) + c1 t phi'(0) and |phi'(t)| <= c2 |phi'(0)|.

#include "optimizers/descent/wolfe.h"

#include <algorithm>

namespace fluxmap::optimizers {
namespace {

constexpr int max_trials = 30;
constexpr double enough_fall = 1e-4;

struct Trial {
  double time;
  std::optional<ManifoldPoint> iterate;
  double cost, slope;
};

/// The least of the cubic through both, kept away from either; the middle if there is none.
double interpolate(const Trial& low, const Trial& high) {
  const double width = high.time - low.time;
  const double bend = low.slope + high.slope - 3 * (high.cost - low.cost) / width;
  const double root = std::copysign(std::sqrt(bend * bend - low.slope * high.slope), width);
  const double fraction = 1 - (high.slope + root - bend) / (high.slope - low.slope + 2 * root);
  return low.time + width * (std::isfinite(fraction) ? std::clamp(fraction, 0.02, 0.98) : 0.5);
}

}  // namespace

std::optional<ManifoldPoint> wolfe_line_search(RiemannianObjective& objective,
                                               const ManifoldPoint& start, const SearchCurve& curve,
                                               double first_time, double tolerance) {
  const double first_slope = start.gradient.dot(curve(0).velocity);
  if (!(first_slope < 0)) return std::nullopt;
  // `low` is the best so far. Once there is a `high`, a minimum lies between them.
  Trial low{0, std::nullopt, start.cost, first_slope};
  std::optional<Trial> high;
  for (int count = 0; count < max_trials; ++count) {
    const double time = high ? interpolate(low, *high) : std::max(first_time, 2 * low.time);
    const CurvePoint curve_point = curve(time);
    if (curve_point.place == (low.iterate ? low.iterate->place : start.place)) break;
    Trial trial{curve_point.time, objective.at(curve_point.place), HUGE_VAL, NAN};
    if (trial.iterate) {
      trial.cost = trial.iterate->cost;
      trial.slope = trial.iterate->gradient.dot(curve_point.velocity);
    }
    if (trial.cost > start.cost + enough_fall * trial.time * first_slope ||
        trial.cost >= low.cost) {
      high = trial;
      continue;
    }
    if (std::abs(trial.slope) <= -tolerance * first_slope) return trial.iterate;
    if (trial.slope * (high ? high->time - low.time : 1) > 0) high = low;
    low = trial;
  }
  return low.iterate;
}

}  // namespace fluxmap::optimizers
