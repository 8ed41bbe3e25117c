#pragma once

#include <span>
#include <vector>

#include "fem/device.h"

namespace fluxmap::fem::solid {

/// A prism whose faces the mesh has to follow.
struct Solid {
  enum class Role {
    /// Only what lies inside every boundary is solved.
    wall,
    matter,
    /// The space that a coil's winding encloses. It covers nothing.
    bore
  };

  Prism prism;
  Role role = Role::matter;
  int region = -1;
};

/// The box round everything that is drawn or probed, on the solved side of the symmetry planes.
Box3 extent_in_space(const Device& device, std::span<const Quantity> quantities);

/// Where open space is cut off.
Box3 far_box(const Device& device, const Box3& extent, double accuracy);

/// First `far` as the symmetry planes cut it, then the boundary, then the regions in their order. A
/// winding comes in four pieces.
std::vector<Solid> solids_of(const Device& device, const Box3& far);

/// Whether all are extrusions along x, y or z.
bool are_plain(std::span<const Solid> solids);

/// The volume of each region in m^3, without its mirror images. If `uncovered` is a region, it is
/// taken to be the last.
std::vector<Dual> solved_volumes(const Device& device, int uncovered = -1);

}  // namespace fluxmap::fem::solid
