#pragma once

#include <span>
#include <vector>

#include "core/geometry/outline.h"

namespace fluxmap {

/// A line, or an arc that turns anticlockwise by `sweep` radians, between two numbered points.
struct Link {
  int from, to;
  double sweep;
  /// The caller's own number for it.
  int id;
};

/// A closed way along links that meets no point twice.
struct Loop {
  std::vector<Link> links;
  /// Positive if it runs anticlockwise, round a face; negative round the outside of some.
  double area;

  [[nodiscard]] Outline outline(std::span<const Point> points, const Origin& origin) const;
};

/// The loops that bound the faces of a plane graph, the largest in area first. Links that have the
/// same face on both sides bound nothing, and are left out.
std::vector<Loop> find_loops(std::span<const Point> points, std::span<const Link> links);

}  // namespace fluxmap
