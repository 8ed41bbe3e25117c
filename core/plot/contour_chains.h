#pragma once

#include <array>
#include <span>
#include <utility>
#include <vector>

#include "core/geometry/vector2.h"

namespace fluxmap {

/// Joins directed segments into long lines. Two that run against each other cancel, so the edges of
/// many polygons leave the outline of their union.
class ContourChains {
 public:
  /// Ends closer than `grain` may count as one.
  explicit ContourChains(double grain) : grain_(grain) {}

  void add_segment(const Point& from, const Point& to);
  void add_polygon(std::span<const Point> corners);
  /// Without the points that lie within `tolerance` of the line past them.
  [[nodiscard]] std::vector<std::vector<Point>> take_lines(double tolerance);

 private:
  using Node = std::pair<long, long>;

  using Segment = std::array<Node, 2>;

  /// Without those that cancel.
  [[nodiscard]] std::vector<Segment> remaining() const;

  double grain_;
  std::vector<Segment> segments_;
};

}  // namespace fluxmap
