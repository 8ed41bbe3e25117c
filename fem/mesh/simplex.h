#pragma once

#include <array>

namespace fluxmap::fem {

/// The corners of a tetrahedron's edges, in the order of deal.II and VTK. The first three are a
/// triangle's.
inline constexpr std::array<std::array<int, 2>, 6> simplex_edges{
    {{0, 1}, {1, 2}, {2, 0}, {0, 3}, {1, 3}, {2, 3}}};

template <int dimension>
struct Simplex {
  static constexpr int edge_count = dimension * (dimension + 1) / 2;
  /// A quadratic cell has its corners, then the middles of its edges.
  static constexpr int node_count = dimension + 1 + edge_count;
  /// Where the field is smooth, a cell's error indicator goes with this power of its volume.
  static constexpr double fraction_power = 1 + 4.0 / dimension;
};

}  // namespace fluxmap::fem
