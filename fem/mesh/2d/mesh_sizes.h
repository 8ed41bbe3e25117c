#pragma once

#include <functional>
#include <vector>

#include "fem/geometry/layout_2d.h"

namespace fluxmap::fem::plane {

/// Whether two parts of a drawing have the same coefficients, so that the field is smooth across
/// their interface.
using SameMatter = std::function<bool(int, int)>;

/// The cell size of the first mesh: just fine enough to hold the geometry's corners, gaps and
/// arcs. The error estimate refines it from there.
class MeshSizes {
 public:
  MeshSizes(const Layout& layout, const SameMatter& same_matter, double accuracy);

  [[nodiscard]] double at(const Point& point) const;
  /// Whether the field may be infinite at a vertex: an interface has a sharp corner there.
  [[nodiscard]] const std::vector<bool>& sharp_vertices() const { return sharp_; }

 private:
  [[nodiscard]] double clearance_of(int vertex, double bound) const;

  const Layout* layout_;
  const Arrangement* drawing_;
  double arc_step_;  // radians
  std::vector<bool> sharp_;
  BoxTree vertex_tree_, piece_tree_;
  std::vector<double> vertex_sizes_;
};

}  // namespace fluxmap::fem::plane
