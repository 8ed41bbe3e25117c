#pragma once

#include <vector>

#include "fem/physics/magnetostatics_2d/medium.h"

namespace fluxmap::fem {

/// The cell size of the first mesh: just fine enough to hold the geometry's corners, gaps and
/// arcs. The error estimate refines it from there.
class MeshSizes {
 public:
  MeshSizes(const Drawing& drawing, const std::vector<Medium<Dual>>& media, double accuracy);

  [[nodiscard]] double at(const Point& point) const;
  /// Whether the field may be infinite at a vertex: magnetic material has a sharp corner there.
  [[nodiscard]] const std::vector<bool>& sharp_vertices() const { return sharp_; }

 private:
  const Drawing* drawing_;
  double arc_step_;  // radians
  std::vector<bool> sharp_;
  std::vector<double> vertex_sizes_;
};

}  // namespace fluxmap::fem
