#pragma once

#include <span>

#include "fem/mesh/2d/triangulate.h"

/// What every plane mesh needs of Gmsh. Call it all within `with_gmsh`.
namespace fluxmap::fem::plane {

inline constexpr double gmsh_geometry_tolerance = 1e-14;

/// Gmsh's tolerances are absolute, so it sees the device at the origin and of size 1.
struct GmshView {
  Point centre;
  double size;

  [[nodiscard]] int add_point(const Point& point) const;
  [[nodiscard]] Point to_drawing(double x, double y) const { return centre + size * Point{x, y}; }
};

/// Sets the algorithm for one of the `meshing_attempts`.
void choose_mesher(int attempt);

/// The `given` points are Gmsh's first nodes, and keep their numbers and their exact places.
Triangles read_triangles(std::span<const Point> given, const GmshView& view);

}  // namespace fluxmap::fem::plane
