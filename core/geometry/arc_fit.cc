#include "core/geometry/arc_fit.h"

#include "core/geometry/shapes.h"

namespace fluxmap {

std::vector<Arc> fit_arcs(const CurveSampler& sample, double tolerance, double& error) {
  constexpr int max_arcs = 256;
  constexpr int samples = 8;  // for each arc
  for (int count = 1;; count *= 2) {
    const std::vector<Point> points = sample(samples * count);
    double length = 0;
    for (std::size_t at = 1; at < points.size(); ++at) length += norm(points[at] - points[at - 1]);
    std::vector<Arc> arcs;
    bool is_close = true;
    double deviation = 0;
    for (int first = 0; first < samples * count && length > 0; first += samples) {
      const auto at = [&](int step) { return points[first + step]; };
      const double sweep = sweep_through(at(0), at(samples / 2), at(samples));
      const Arc& arc =
          arcs.emplace_back(Arc{at(0), at(samples), std::abs(sweep) < 4e-5 ? 0 : sweep});
      is_close &= std::abs(sweep) < 0.501 * pi && norm(arc.to - arc.from) > 0;
      for (int step = 1; step < samples && is_close; ++step)
        deviation = std::max(deviation, Curve(arc.from, arc.to, arc.sweep).distance(at(step)));
    }
    if (count < max_arcs && !(is_close && deviation <= tolerance * length)) continue;
    if (length > 0) error = std::max(error, error_of_fit(deviation, length, count));
    return arcs;
  }
}

}  // namespace fluxmap
