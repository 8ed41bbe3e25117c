#pragma once

#include <array>
#include <vector>

#include "fem/mesh/3d/mesh_sizes.h"

namespace fluxmap::fem::solid {

/// Straight tetrahedra that fill the solved space and follow the faces of its solids.
struct Tetrahedra {
  struct Membership {
    int zone, solid;
  };

  std::vector<Point3> points;
  /// Right-handed.
  std::vector<std::array<int, 4>> corners;
  /// By cell. The faces cut space into zones, each of which lies wholly in or out of each solid.
  std::vector<int> zones;
  /// By rising solid.
  std::vector<Membership> memberships;

  template <class Archive>
  void serialize(Archive& archive) {
    archive(points, corners, zones, memberships);
  }
};

/// Gmsh's settings to try in turn: none of them succeeds on every device.
inline constexpr int meshing_attempts = 4;

/// The first rank meshes, and all get its result. Throws a SimulationError if Gmsh gives up; the
/// result still has to be checked.
Tetrahedra tetrahedralise(const Layout& layout, const MeshSizes& sizes, int attempt);

}  // namespace fluxmap::fem::solid
