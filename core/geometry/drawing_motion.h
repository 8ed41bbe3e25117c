#pragma once

#include <vector>

#include "core/geometry/drawing.h"

namespace fluxmap {

/// How the vertices and pieces of a drawing move with the design variables.
struct ArrangementMotion {
  std::vector<MovingPoint> vertices;
  /// By piece.
  std::vector<Dual> sweeps;
  /// Edges meet by chance at this very design and part at any other, so no mesh can follow them.
  bool topology_changes = false;
};

ArrangementMotion find_motion(const Arrangement& drawing, const std::vector<MovingPoint>& marks);

}  // namespace fluxmap
