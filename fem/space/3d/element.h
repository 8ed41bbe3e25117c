#pragma once

#include <array>
#include <span>
#include <vector>

#include "core/geometry/vector3.h"
#include "fem/mesh/simplex.h"

namespace fluxmap::fem::solid {

inline constexpr int cell_nodes = Simplex<3>::node_count;
/// The cubics that the error estimate adds: one for each edge, then one for the face opposite each
/// corner.
inline constexpr int cell_bubbles = 10;

using CellNodes = std::array<int, cell_nodes>;
using Corners = std::array<int, 4>;

inline std::array<double, 4> barycentric(const Point3& point) {
  return {1 - point.x - point.y - point.z, point.x, point.y, point.z};
}

/// The quadratic shape functions anywhere, for interpolation between meshes.
inline std::array<double, cell_nodes> quadratic_weights(const Point3& point) {
  const auto [a, b, c, d] = barycentric(point);
  return {a * (2 * a - 1), b * (2 * b - 1), c * (2 * c - 1), d * (2 * d - 1), 4 * a * b,
          4 * b * c,       4 * c * a,       4 * a * d,       4 * b * d,       4 * c * d};
}

/// The gradients of all shape functions at one point of the reference tetrahedron.
struct ShapeTable {
  double weight = 0;
  Point3 point{};
  std::array<double, cell_nodes> values{};
  std::array<Point3, cell_nodes> nodal{};
  std::array<Point3, cell_bubbles> bubbles{};
  /// On a face, the gradient of the barycentric coordinate that vanishes there; else zero.
  Point3 inward{};
};

struct Element {
  /// Exact to degree 2, for the equations, and to degree 5, for the outputs and their errors.
  std::array<ShapeTable, 4> coarse_rule;
  std::vector<ShapeTable> fine_rule;
  std::array<ShapeTable, cell_nodes> nodes;
  /// A quadrature on the face opposite each corner, whose weights sum to 1/2.
  std::array<std::vector<ShapeTable>, 4> faces;
};

const Element& element();

/// The unknowns of quadratic elements. Each rank owns a run of the cells and a run of the unknowns.
struct Numbering {
  int count = 0;
  int first_own = 0;
  int own_count = 0;
  /// Of all cells.
  std::vector<CellNodes> cells{};
  std::vector<int> own_cells{};
  /// The own cells and all that touch them.
  std::vector<int> near_cells{};
};

Numbering number_unknowns(std::span<const Point3> vertices, std::span<const Corners> corners);

}  // namespace fluxmap::fem::solid
