#include "core/geometry/healed_graph.h"

#include <algorithm>
#include <map>
#include <utility>

namespace fluxmap {
namespace {

class Healer {
 public:
  Healer(std::span<const Arc> edges, double tolerance) : tolerance_(tolerance) {
    std::vector<Curve> curves;
    for (const Arc& edge : edges) {
      const Link link{point_at(edge.from), point_at(edge.to), edge.sweep, 0};
      if (link.from == link.to) continue;
      links_.push_back(link);
      curves.push_back(curve_of(link));
    }
    for (auto first = curves.begin(); first != curves.end(); ++first) {
      for (auto second = curves.begin(); second != first; ++second) {
        if (first->is_arc() && second->is_arc() && second->distance(first->at(0.5)) < tolerance)
          continue;
        for (const Point& crossing : first->crossings(*second, tolerance)) point_at(crossing);
      }
    }
    cut_links();
  }

  /// Returns whether there was one to join. What is left of an edge that overshot is removed.
  bool join_a_loose_end(double reach) {
    for (const int end : loose_ends()) {
      const auto has_it = [&](const Link& link) { return link.from == end || link.to == end; };
      std::pair<double, Point> nearest{reach, {}};
      for (int other = 0; other < std::ssize(points_); ++other) {
        const double distance = norm(points_[other] - points_[end]);
        if (other != end && uses_[other] > 0 && distance < nearest.first)
          nearest = {distance, points_[other]};
      }
      for (const Link& link : nearest.first < reach ? std::vector<Link>() : links_) {
        const Curve curve = curve_of(link);
        if (!has_it(link) && curve.distance(points_[end]) < nearest.first)
          nearest = {curve.distance(points_[end]), curve.at(curve.nearest(points_[end]))};
      }
      if (nearest.first == reach) continue;
      const int target = point_at(nearest.second);
      if (target == end) continue;
      Link& link = *std::ranges::find_if(links_, has_it);
      (link.from == end ? link.from : link.to) = target;
      points_[end] = {Box::far, Box::far};
      cut_links();
      return true;
    }
    return false;
  }

  [[nodiscard]] HealedGraph graph() const {
    HealedGraph result{points_, links_, {}};
    for (const int end : loose_ends()) result.loose_ends.push_back(points_[end]);
    for (Point& point : result.points) {
      if (std::isinf(point.x)) point = points_[links_.empty() ? 0 : links_.front().from];
    }
    return result;
  }

 private:
  [[nodiscard]] Curve curve_of(const Link& link) const {
    return {points_[link.from], points_[link.to], link.sweep};
  }

  int point_at(const Point& place) {
    const auto found = std::ranges::find_if(
        points_, [&](const Point& point) { return norm(point - place) < tolerance_; });
    if (found != points_.end()) return static_cast<int>(found - points_.begin());
    points_.push_back(place);
    return static_cast<int>(points_.size()) - 1;
  }

  [[nodiscard]] std::vector<int> loose_ends() const {
    std::vector<int> ends;
    for (int point = 0; point < std::ssize(uses_); ++point) {
      if (uses_[point] == 1) ends.push_back(point);
    }
    return ends;
  }

  /// Cuts each link at the points on it, and keeps one of those that then coincide.
  void cut_links() {
    std::multimap<std::pair<int, int>, Point> middles;
    uses_.assign(points_.size(), 0);
    for (const Link& link : std::exchange(links_, {})) {
      if (link.from == link.to) continue;
      const Curve curve = curve_of(link);
      std::vector<std::pair<double, int>> cuts;
      for (int point = 0; point < std::ssize(points_); ++point) {
        const Point& place = points_[point];
        if (curve.box().touches({place, place}, tolerance_) && curve.distance(place) < tolerance_)
          cuts.emplace_back(curve.nearest(place), point);
      }
      std::ranges::sort(cuts);
      for (std::size_t index = 1; index < cuts.size(); ++index) {
        const auto [start, from] = cuts[index - 1];
        const auto [end, to] = cuts[index];
        const Link part{from, to, link.sweep * (end - start), static_cast<int>(links_.size())};
        const Point middle = curve_of(part).at(0.5);
        const auto [first, last] = middles.equal_range(std::minmax(from, to));
        if (std::any_of(first, last, [&](const auto& twin) {
              return norm(twin.second - middle) < 2 * tolerance_;
            }))
          continue;
        middles.emplace(std::minmax(from, to), middle);
        links_.push_back(part);
        ++uses_[from];
        ++uses_[to];
      }
    }
  }

  double tolerance_;
  /// One that has been joined to another lies at infinity.
  std::vector<Point> points_;
  std::vector<Link> links_;
  /// By point: how many links end there.
  std::vector<int> uses_;
};

}  // namespace

HealedGraph heal(std::span<const Arc> edges, double tolerance, double reach) {
  Healer healer(edges, tolerance);
  for (std::size_t joined = 0; joined < 2 * edges.size() && healer.join_a_loose_end(reach);)
    ++joined;
  return healer.graph();
}

}  // namespace fluxmap
