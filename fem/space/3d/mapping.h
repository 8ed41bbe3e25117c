// The isoparametric map x(xi) = sum_i N_i(xi) x_i of a quadratic tetrahedron, and the gradient
// operator that follows from it. A cell without a curved edge has an affine map.
#pragma once

#include <array>
#include <vector>

#include "fem/space/3d/space.h"

namespace fluxmap::fem::solid {

/// The map from the reference tetrahedron at one point, in metres. It is written on a scalar type,
/// rather than taken from deal.II's FEValues, so that it can be differentiated by the design.
template <class Scalar>
struct MappedPoint {
  Vector3<Scalar> position;
  /// The gradients of the three reference coordinates.
  Vector3<Scalar> first, second, third;
  /// The quadrature weight in m^3.
  Scalar volume;

  [[nodiscard]] Vector3<Scalar> gradient(const Point3& slope) const {
    return {slope.x * first.x + slope.y * second.x + slope.z * third.x,
            slope.x * first.y + slope.y * second.y + slope.z * third.y,
            slope.x * first.z + slope.y * second.z + slope.z * third.z};
  }
  /// What takes a reference gradient to the product of `flux` with the true one.
  [[nodiscard]] Vector3<Scalar> pull_back(const Vector3<Scalar>& flux) const {
    return {dot(first, flux), dot(second, flux), dot(third, flux)};
  }
};

/// A space placed at one design.
template <class Scalar>
struct Mapping {
  const Space* space = nullptr;
  /// Of the base mesh, in metres.
  std::vector<Vector3<Scalar>> nodes{};
};

/// The map of one cell.
template <class Scalar>
class CellMapping {
 public:
  CellMapping(const Mapping<Scalar>& mapping, int cell)
      : is_curved_(mapping.space->base_cell(cell).is_curved) {
    const auto& shape = mapping.space->mesh().cells()[cell];
    const CellNodes& sources = mapping.space->base_cell(cell).nodes;
    const auto add = [&](int node, double weight, int source) {
      const Vector3<Scalar>& place = mapping.nodes[sources[source]];
      if (weight != 0) nodes_[node] += {weight * place.x, weight * place.y, weight * place.z};
    };
    for (int node = 0; is_curved_ && node < cell_nodes; ++node) {
      const auto weights = quadratic_weights(shape.to_base(element().nodes[node].point));
      for (int source = 0; source < cell_nodes; ++source) add(node, weights[source], source);
    }
    for (int node = 0; !is_curved_ && node < 4; ++node) {
      const auto weights = barycentric(shape.inside[node]);
      for (int source = 0; source < 4; ++source) add(node, weights[source], source);
    }
    for (int node = 1; node < (is_curved_ ? cell_nodes : 4); ++node)
      nodes_[node] = nodes_[node] - nodes_[0];
    if (!is_curved_) straight_ = invert({nodes_[1], nodes_[2], nodes_[3]});
  }

  [[nodiscard]] MappedPoint<Scalar> at(const ShapeTable& shapes) const {
    const auto scaled = [&](double weight, int node) {
      return Vector3<Scalar>{weight * nodes_[node].x, weight * nodes_[node].y,
                             weight * nodes_[node].z};
    };
    MappedPoint<Scalar> frame = straight_;
    if (is_curved_) {
      std::array<Vector3<Scalar>, 3> along{};
      Vector3<Scalar> position;
      for (int node = 1; node < cell_nodes; ++node) {
        position += scaled(shapes.values[node], node);
        along[0] += scaled(shapes.nodal[node].x, node);
        along[1] += scaled(shapes.nodal[node].y, node);
        along[2] += scaled(shapes.nodal[node].z, node);
      }
      frame = invert(along);
      frame.position = nodes_[0] + position;
    } else {
      frame.position = nodes_[0] + scaled(shapes.point.x, 1) + scaled(shapes.point.y, 2) +
                       scaled(shapes.point.z, 3);
    }
    frame.volume *= shapes.weight;
    return frame;
  }

 private:
  static MappedPoint<Scalar> invert(const std::array<Vector3<Scalar>, 3>& along) {
    const Vector3<Scalar> across_first = cross(along[1], along[2]);
    const Scalar determinant = dot(along[0], across_first);
    const Scalar inverse = 1.0 / determinant;
    return {{},
            inverse * across_first,
            inverse * cross(along[2], along[0]),
            inverse * cross(along[0], along[1]),
            determinant};
  }

  bool is_curved_;
  /// The first one's place, and the others' offsets from it.
  std::array<Vector3<Scalar>, cell_nodes> nodes_{};
  MappedPoint<Scalar> straight_{};
};

}  // namespace fluxmap::fem::solid
