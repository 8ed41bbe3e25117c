#include "core/geometry/loops.h"

#include <algorithm>
#include <map>

#include "core/constants.h"

namespace fluxmap {
namespace {

/// The direction in which a link leaves. Of two that leave as tangents, the one that bends more to
/// the left comes later.
double heading_of(const Link& link, std::span<const Point> points, double size) {
  const Point chord = points[link.to] - points[link.from];
  const double curvature = 2 * std::sin(link.sweep / 2) / norm(chord);
  const double bend = 1e-5 * std::atan(curvature * size / 100);
  // The seam lies in a direction that no drawing favours.
  return std::remainder(std::atan2(chord.y, chord.x) - link.sweep / 2 + bend - 1.2345, 2 * pi);
}

Loop loop_of(std::vector<Link> links, std::span<const Point> points) {
  double twice = 0;
  const Point& origin = points[links.front().from];
  for (const Link& link : links) {
    const Point chord = points[link.to] - points[link.from];
    twice += cross(points[link.from] - origin, points[link.to] - origin);
    if (link.sweep == 0) continue;
    twice += dot(chord, chord) / std::pow(2 * std::sin(link.sweep / 2), 2) *
             (link.sweep - std::sin(link.sweep));
  }
  return {std::move(links), twice / 2};
}

}  // namespace

Outline Loop::outline(std::span<const Point> points, const Origin& origin) const {
  std::vector<Corner> corners;
  corners.reserve(links.size());
  for (const Link& link : links)
    corners.push_back({{points[link.from].x, points[link.from].y}, link.sweep});
  return Outline::polygon(std::move(corners), origin);
}

std::vector<Loop> find_loops(std::span<const Point> points, std::span<const Link> links) {
  Box box;
  for (const Point& point : points) box.include(point);
  // Way 2k is link k, and way 2k + 1 the same backwards.
  std::vector<Link> ways;
  std::vector<std::vector<int>> leaving(points.size());
  for (const Link& link : links) {
    for (const Link& way : {link, Link{link.to, link.from, -link.sweep, link.id}}) {
      leaving[way.from].push_back(static_cast<int>(ways.size()));
      ways.push_back(way);
    }
  }
  std::vector<int> next(ways.size());
  for (std::vector<int>& fan : leaving) {
    std::ranges::sort(fan, {},
                      [&](int way) { return heading_of(ways[way], points, box.diagonal()); });
    // The face on the left is kept by turning as far left as can be.
    for (std::size_t index = 0; index < fan.size(); ++index)
      next[fan[index] ^ 1] = fan[(index + fan.size() - 1) % fan.size()];
  }
  std::vector<Loop> loops;
  std::vector<bool> is_walked(ways.size());
  for (int first = 0; first < std::ssize(ways); ++first) {
    std::vector<Link> walk;
    std::map<int, std::ptrdiff_t> step_at;
    for (int way = first; !is_walked[way]; way = next[way]) {
      is_walked[way] = true;
      step_at[ways[way].from] = std::ssize(walk);
      walk.push_back(ways[way]);
      const auto earlier = step_at.find(ways[way].to);
      if (earlier == step_at.end()) continue;
      std::vector<Link> closed(walk.begin() + earlier->second, walk.end());
      walk.resize(earlier->second);
      for (const Link& link : closed) step_at.erase(link.from);
      if (closed.size() > 2 || closed.front().id != closed.back().id)
        loops.push_back(loop_of(std::move(closed), points));
    }
  }
  std::ranges::sort(loops, std::greater(), [](const Loop& loop) { return std::abs(loop.area); });
  return loops;
}

}  // namespace fluxmap
