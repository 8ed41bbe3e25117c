// A demagnetisation curve is the polyline through its rows, with its corners rounded over 2 % of
// each interval. Above H = 0 it goes on along its first slope. Below its last row it falls along
// its last slope until the polarisation B - mu0 H is reversed, and then with the slope of vacuum.

#include "core/materials/demagnetization.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/constants.h"
#include "core/materials/bh_table.h"
#include "fluxmap/errors.h"

namespace fluxmap {
namespace {

constexpr double far_field = 3e7;  // A/m, beyond any magnet's working point

double permeability_between(const BhPoint& low, const BhPoint& high) {
  return (high.flux_density - low.flux_density) / (high.field - low.field);
}

BhPoint along(const BhPoint& from, double permeability, double field) {
  return {field, from.flux_density + permeability * (field - from.field)};
}

std::vector<BhPoint> extended(std::vector<BhPoint> points, double remanence) {
  points.push_back(along(points.back(), permeability_between(points.end()[-2], points.back()),
                         points.back().field + far_field));
  const double slope = permeability_between(points[0], points[1]);
  const double left = points[0].flux_density - mu0 * points[0].field + remanence;
  if (left > 1e-3 * remanence && left < (slope - mu0) * far_field)
    points.insert(points.begin(), along(points[0], slope, points[0].field - left / (slope - mu0)));
  points.insert(points.begin(), along(points[0], mu0, points[0].field - far_field));
  return points;
}

std::vector<BhPoint> rounded_from_origin(const std::vector<BhPoint>& points) {
  constexpr double widest_rounding = 1e4;  // A/m
  std::vector<BhPoint> knots{{0, 0}};
  for (std::size_t index = 1; index < points.size(); ++index) {
    const BhPoint& low = points[index - 1];
    const BhPoint& high = points[index];
    const double step = std::min(0.02 * (high.field - low.field), widest_rounding);
    for (const double field : {low.field + step, low.field + 2 * step, high.field - 2 * step,
                               high.field - step, high.field}) {
      const BhPoint knot = along(low, permeability_between(low, high), field);
      knots.push_back({knot.field - points[0].field, knot.flux_density - points[0].flux_density});
    }
  }
  return knots;
}

}  // namespace

DemagnetizationCurve parse_demagnetization(std::string_view text, const std::string& file) {
  BhRows table = read_second_quadrant(text, file);
  std::vector<BhPoint> points;
  for (const auto& [point, line] : table.rows) {
    if (!points.empty() && point.field == points.back().field &&
        point.flux_density == points.back().flux_density)
      continue;
    if (!points.empty() &&
        (point.field <= points.back().field || point.flux_density <= points.back().flux_density)) {
      throw InputError({file, line},
                       fmt::format("B = {:g} T at H = {:g} A/m does not fit the next row. B must "
                                   "fall as the opposing H grows; name a column of polarisation J",
                                   point.flux_density, point.field));
    }
    points.push_back(point);
  }
  if (points.size() < 2 || points.back().field < 0.1 * points.front().field)
    throw InputError({file, 1}, "the curve does not reach H = 0. Add the row of the remanence");
  const auto above = std::clamp(std::ranges::lower_bound(points, 0.0, {}, &BhPoint::field),
                                points.begin() + 1, points.end() - 1);
  const double recoil = permeability_between(above[-1], *above);
  const double remanence = along(*above, recoil, 0).flux_density;
  if (!(remanence > 0 && remanence < 2.5 && recoil > 0.8 * mu0 && recoil < 100 * mu0)) {
    throw InputError(
        {file, 1},
        fmt::format("no magnet has a remanence of {:.3g} T with a relative permeability of {:.3g}. "
                    "Name the columns and their units in a header, as in \"H (kA/m),B (T)\"",
                    remanence, recoil / mu0));
  }
  points = extended(std::move(points), remanence);
  return {BhCurve(rounded_from_origin(points)), -points.front().flux_density, remanence,
          std::move(table.warnings)};
}

double knee_of(const BhCurve& curve, double working_point, double remanence) {
  const BhCurve::State top = curve.at(working_point);
  const auto loss_at = [&](double opposing) {
    return working_point - opposing / top.slope -
           curve.response_to(top.field - opposing).flux_density;
  };
  double low = 0;
  double high = top.field;
  for (int step = 0; step < 60; ++step) {
    const double middle = (low + high) / 2;
    (loss_at(middle) < 0.1 * remanence ? low : high) = middle;
  }
  return high;
}

}  // namespace fluxmap
