#pragma once

#include <array>
#include <functional>
#include <vector>

#include "core/geometry/vector2.h"

namespace fluxmap::fem::plane {

/// The closed boundary of some areas, each of which lies to the left of its sides.
struct PolygonSides {
  std::vector<Point> points;
  /// Each of these stays one edge of the mesh.
  std::vector<std::array<int, 2>> edges;
  /// These are divided as the sizes ask.
  std::vector<std::array<int, 2>> lines;
};

struct FilledPolygons {
  /// The boundary's come first, with their own numbers.
  std::vector<Point> points;
  /// Anticlockwise.
  std::vector<std::array<int, 3>> corners;
};

/// Meshes the areas with Gmsh. Throws a SimulationError if no mesh covers them exactly.
FilledPolygons fill_polygons(const PolygonSides& sides,
                             const std::function<double(const Point&)>& size_at);

}  // namespace fluxmap::fem::plane
