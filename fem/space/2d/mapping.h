// The isoparametric map x(xi, eta) = sum_i N_i(xi, eta) x_i of a quadratic triangle, and the
// gradient and curl operators that follow from it.
#pragma once

#include <span>
#include <vector>

#include "core/constants.h"
#include "fem/space/2d/space.h"
#include "fem/space/fixed_dual.h"
#include "fem/space/lanes.h"

namespace fluxmap::fem::plane {

/// A linear form in a function's value and reference gradient at one point.
template <class Scalar>
struct LinearForm {
  Scalar by_value;
  Vector2<Scalar> by_gradient;

  [[nodiscard]] Scalar on(const Shape& shape) const {
    return by_value * shape.value + by_gradient.x * shape.gradient.x +
           by_gradient.y * shape.gradient.y;
  }
};

/// The map from the reference triangle at one point, in metres. It is written on a scalar type,
/// rather than taken from deal.II's FEValues, so that it can be differentiated by the design.
template <class Scalar>
struct MappedPoint {
  Vector2<Scalar> position;
  /// The gradients of the two reference coordinates.
  Vector2<Scalar> first, second;
  /// The length of the line that the point stands for: the depth, or the way round the axis.
  Scalar out_of_plane_length;
  /// The quadrature weight in m^3.
  Scalar volume;
  /// With e out of the plane, curl(u e) = `by_first` u_xi + `by_second` u_eta + (0, `by_value` u).
  Vector2<Scalar> by_first, by_second;
  Scalar by_value;

  [[nodiscard]] Vector2<Scalar> gradient(const Point& reference) const {
    return {reference.x * first.x + reference.y * second.x,
            reference.x * first.y + reference.y * second.y};
  }
  template <class Function = Shape>
  [[nodiscard]] Vector2<Scalar> curl(const Function& shape) const {
    return {
        shape.gradient.x * by_first.x + shape.gradient.y * by_second.x,
        shape.gradient.x * by_first.y + shape.gradient.y * by_second.y + shape.value * by_value};
  }
  /// The form that takes a test function v to `field` . curl v + `source` v.
  [[nodiscard]] LinearForm<Scalar> load(const Vector2<Scalar>& field, const Scalar& source) const {
    return {source + field.y * by_value, {dot(field, by_first), dot(field, by_second)}};
  }
};

template <class Scalar>
bool is_off_axis(const Scalar& radius, const Scalar& determinant) {
  return value_of(radius) * std::abs(value_of(radius)) > 1e-12 * value_of(determinant);
}
/// Lanes are mapped only at quadrature points.
inline bool is_off_axis(const Lanes& /*radius*/, const Lanes& /*determinant*/) { return true; }

/// `depth` is in metres.
template <class Scalar, class Nodes>
MappedPoint<Scalar> mapped_point(const Nodes& nodes, const CellNodes& indices,
                                 const ShapeTable& shapes, bool is_axisymmetric,
                                 const Scalar& depth) {
  const Vector2<Scalar>& origin = nodes[indices[0]];
  MappedPoint<Scalar> at{origin, {}, {}, depth, 0.0, {}, {}, 0.0};
  Vector2<Scalar> along_first;
  Vector2<Scalar> along_second;
#pragma GCC unroll 5
  for (int node = 1; node < cell_nodes; ++node) {
    const Shape& shape = shapes.nodal[node];
    const Vector2<Scalar> offset = nodes[indices[node]] - origin;
    at.position += {shape.value * offset.x, shape.value * offset.y};
    along_first += {shape.gradient.x * offset.x, shape.gradient.x * offset.y};
    along_second += {shape.gradient.y * offset.x, shape.gradient.y * offset.y};
  }
  const Scalar determinant = cross(along_first, along_second);
  const Scalar inverse = 1.0 / determinant;
  at.first = Scalar(-inverse) * left_of(along_second);
  at.second = inverse * left_of(along_first);
  if (!is_axisymmetric) {
    at.by_first = inverse * Vector2<Scalar>{-along_second.x, -along_second.y};
    at.by_second = inverse * along_first;
  } else if (is_off_axis(at.position.x, determinant)) {
    at.out_of_plane_length = 2 * pi * at.position.x;
    at.by_first = left_of(at.first);
    at.by_second = left_of(at.second);
    at.by_value = 1.0 / at.position.x;
  } else {  // on the axis u / r has the limit du/dr, and the curl has no radial part
    at.out_of_plane_length = 0.0;
    at.by_first = {0.0, 2.0 * at.first.x};
    at.by_second = {0.0, 2.0 * at.second.x};
  }
  at.volume = shapes.weight * determinant * at.out_of_plane_length;
  return at;
}

/// A space placed at one design.
template <class Scalar>
struct Mapping {
  const Space* space = nullptr;
  bool is_axisymmetric = false;
  Scalar depth = 1.0;  // m
  std::vector<Vector2<Scalar>> nodes{};
  /// By cell of the base mesh.
  std::span<const int> parts{};

  [[nodiscard]] int part(int cell) const { return parts[space->mesh().cells()[cell].base]; }

  [[nodiscard]] MappedPoint<Scalar> frame(int cell, const ShapeTable& shapes) const {
    return mapped_point(nodes, space->nodes(cell), shapes, is_axisymmetric, depth);
  }
};

/// A function of the space at one point of a cell.
inline Shape interpolate(std::span<const double> values, const CellNodes& nodes,
                         const ShapeTable& shapes) {
  Shape sum;
  for (int node = 0; node < cell_nodes; ++node) {
    sum.value += values[nodes[node]] * shapes.nodal[node].value;
    sum.gradient += values[nodes[node]] * shapes.nodal[node].gradient;
  }
  return sum;
}

}  // namespace fluxmap::fem::plane
