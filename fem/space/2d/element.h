#pragma once

#include <array>
#include <vector>

#include "core/geometry/vector2.h"

namespace fluxmap::fem::plane {

/// A quadratic triangle has three corners, then the middles of the edges 01, 12 and 20.
inline constexpr int cell_nodes = 6;
/// The cubics that the error estimate adds: one for each edge, then one for the interior.
inline constexpr int cell_bubbles = 4;

using CellNodes = std::array<int, cell_nodes>;

inline constexpr std::array<Point, cell_nodes> reference_nodes{
    {{0, 0}, {1, 0}, {0, 1}, {0.5, 0}, {0.5, 0.5}, {0, 0.5}}};

inline std::array<double, 3> barycentric(const Point& point) {
  return {1 - point.x - point.y, point.x, point.y};
}

/// The quadratic shape functions anywhere, for interpolation between meshes.
inline std::array<double, cell_nodes> quadratic_weights(const Point& point) {
  const auto [a, b, c] = barycentric(point);
  return {a * (2 * a - 1), b * (2 * b - 1), c * (2 * c - 1), 4 * a * b, 4 * b * c, 4 * c * a};
}

/// A function's value and gradient on the reference triangle.
struct Shape {
  double value = 0;
  Point gradient{};
};

/// All shape functions at one point of the reference triangle.
struct ShapeTable {
  double weight = 0;
  Point point{};
  std::array<Shape, cell_nodes> nodal{};
  std::array<Shape, cell_bubbles> bubbles{};
  /// On an edge, the gradient of the barycentric coordinate that vanishes there; else zero.
  Point inward{};
};

struct Element {
  std::vector<ShapeTable> quadrature;
  std::array<ShapeTable, cell_nodes> nodes;
  /// A quadrature along each edge, whose weights sum to 1.
  std::array<std::vector<ShapeTable>, 3> edges;
};

const Element& element();

/// At any point, with no weight.
ShapeTable shapes_at(const Point& point);

/// The unknowns of quadratic elements on a mesh.
struct Numbering {
  int count = 0;
  std::vector<CellNodes> cells{};
};

Numbering number_unknowns(const std::vector<Point>& vertices,
                          const std::vector<std::array<int, 3>>& corners);

}  // namespace fluxmap::fem::plane
