#pragma once

#include <span>
#include <vector>

#include "core/geometry/arc_fit.h"
#include "core/geometry/loops.h"

namespace fluxmap {

/// Edges as they were drawn, made to meet only at their ends, and each there once.
struct HealedGraph {
  std::vector<Point> points;
  std::vector<Link> links;
  /// The ends that meet no other edge.
  std::vector<Point> loose_ends;
};

/// Ends closer than `tolerance` to one another, or to an edge, meet there. An end that is then
/// still loose is joined to the nearest point or edge within `reach`.
HealedGraph heal(std::span<const Arc> edges, double tolerance, double reach);

}  // namespace fluxmap
