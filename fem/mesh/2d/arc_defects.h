#pragma once

#include <vector>

#include "fem/mesh/2d/base_mesh.h"

namespace fluxmap::fem::plane {

/// How far the base mesh's edges are from the arcs that they stand for.
struct ArcDefects {
  /// By node: the shift of an edge's middle that would give the edge its arc's area.
  std::vector<Point> shifts;
  /// The largest shift, relative to its edge's length.
  double largest = 0;
};

ArcDefects find_arc_defects(const BaseMesh& mesh, const Arrangement& drawing,
                            const std::vector<Point>& nodes);

}  // namespace fluxmap::fem::plane
