#include "fem/mesh/3d/faces.h"

#include <algorithm>
#include <numeric>

#include "fluxmap/errors.h"

namespace fluxmap::fem::solid {

std::vector<std::array<int, 4>> match_faces(std::span<const Corners> cells, int point_count) {
  const auto sorted_corners = [&](int side) {
    std::array<int, 3> corners = face_corners(cells[side / 4], side % 4);
    std::ranges::sort(corners);
    return corners;
  };
  // The faces are dealt out by their lowest corner, which leaves only a few to compare.
  const int side_count = 4 * static_cast<int>(cells.size());
  std::vector<int> ends(point_count + 1);
  for (int side = 0; side < side_count; ++side) ++ends[sorted_corners(side)[0] + 1];
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  std::vector<std::array<int, 3>> sides(side_count);
  for (int side = 0; side < side_count; ++side) {
    const auto [low, middle, high] = sorted_corners(side);
    sides[ends[low]++] = {middle, high, side};
  }
  std::vector<std::array<int, 4>> twins(cells.size(), {-1, -1, -1, -1});
  for (int point = 0, first = 0; point < point_count; first = ends[point++]) {
    std::sort(sides.begin() + first, sides.begin() + ends[point]);
    for (int index = first + 1; index < ends[point]; ++index) {
      const auto [middle, high, side] = sides[index];
      if (sides[index - 1][0] != middle || sides[index - 1][1] != high) continue;
      const int twin = sides[index - 1][2];
      if (twins[twin / 4][twin % 4] >= 0) throw SimulationError("Gmsh made cells that overlap");
      twins[twin / 4][twin % 4] = side;
      twins[side / 4][side % 4] = twin;
    }
  }
  return twins;
}

}  // namespace fluxmap::fem::solid
