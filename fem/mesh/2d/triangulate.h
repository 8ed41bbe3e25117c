#pragma once

#include <array>
#include <vector>

#include "fem/mesh/2d/mesh_sizes.h"
#include "fem/mesh/refined_mesh.h"

namespace fluxmap::fem::plane {

/// Straight triangles that fill a drawing and follow its pieces.
struct Triangles {
  /// The drawing's vertices come first, with their own numbers.
  std::vector<Point> points;
  /// Anticlockwise.
  std::vector<std::array<int, 3>> corners;
  /// The points along each piece, from end to end.
  std::vector<std::vector<int>> along_piece;
  /// The edges that meet across periodic boundaries.
  std::vector<PeriodicEdges> twins;

  template <class Archive>
  void serialize(Archive& archive) {
    archive(points, corners, along_piece, twins);
  }
};

/// Gmsh's settings to try in turn: none of them succeeds on every drawing.
inline constexpr int meshing_attempts = 4;

/// Meshes with Gmsh, one caller at a time. Throws a SimulationError if Gmsh gives up; the result
/// still has to be checked.
Triangles triangulate(const Layout& layout, const MeshSizes& sizes, int attempt);

}  // namespace fluxmap::fem::plane
