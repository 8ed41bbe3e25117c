#include "optimizers/descent/wolfe.h"

#include <algorithm>

namespace fluxmap::optimizers {
namespace {

constexpr int most_trials = 30;
constexpr double enough_fall = 1e-4;

struct Trial {
  double time;
  std::optional<Spot> spot;
  double cost, slope;
};

/// The least of the cubic through both, kept away from either; the middle if there is none.
double interpolate(const Trial& low, const Trial& high) {
  const double width = high.time - low.time;
  const double bend = low.slope + high.slope - 3 * (high.cost - low.cost) / width;
  const double root = std::copysign(std::sqrt(bend * bend - low.slope * high.slope), width);
  const double share = 1 - (high.slope + root - bend) / (high.slope - low.slope + 2 * root);
  return low.time + width * (std::isfinite(share) ? std::clamp(share, 0.02, 0.98) : 0.5);
}

}  // namespace

std::optional<Spot> search_along(Terrain& terrain, const Spot& start, const Track& track,
                                 double first_time, double tolerance) {
  const double first_slope = start.slope.dot(track(0).velocity);
  if (!(first_slope < 0)) return std::nullopt;
  // `low` is the best so far. Once there is a `high`, a minimum lies between them.
  Trial low{0, std::nullopt, start.cost, first_slope};
  std::optional<Trial> high;
  for (int count = 0; count < most_trials; ++count) {
    const double time = high ? interpolate(low, *high) : std::max(first_time, 2 * low.time);
    const Station station = track(time);
    if (station.place == (low.spot ? low.spot->place : start.place)) break;
    Trial trial{station.time, terrain.at(station.place), HUGE_VAL, NAN};
    if (trial.spot) {
      trial.cost = trial.spot->cost;
      trial.slope = trial.spot->slope.dot(station.velocity);
    }
    if (trial.cost > start.cost + enough_fall * trial.time * first_slope ||
        trial.cost >= low.cost) {
      high = trial;
      continue;
    }
    if (std::abs(trial.slope) <= -tolerance * first_slope) return trial.spot;
    if (trial.slope * (high ? high->time - low.time : 1) > 0) high = low;
    low = trial;
  }
  return low.spot;
}

}  // namespace fluxmap::optimizers
