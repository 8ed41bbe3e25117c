#pragma once

#include <span>
#include <vector>

#include "fem/space/3d/element.h"

namespace fluxmap::fem::solid {

/// The corners of the face that lies opposite corner `face` of a cell.
inline std::array<int, 3> face_corners(const Corners& corners, int face) {
  return {corners.at((face + 1) % 4), corners.at((face + 2) % 4), corners.at((face + 3) % 4)};
}

/// For each face of each cell, 4 times the cell on its other side plus that cell's number for it;
/// -1 where there is none. Throws a SimulationError if three cells share a face.
std::vector<std::array<int, 4>> match_faces(std::span<const Corners> cells, int point_count);

}  // namespace fluxmap::fem::solid
