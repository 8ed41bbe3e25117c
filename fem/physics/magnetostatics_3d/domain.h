#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "core/system/parallel.h"
#include "fem/physics/magnetostatics_3d/medium.h"
#include "fem/space/3d/space.h"

namespace fluxmap::fem::solid {

/// The map from the reference tetrahedron at one point, in metres. It is written on a scalar type,
/// rather than taken from deal.II's FEValues, so that it can be differentiated by the design.
template <class Scalar>
struct Frame {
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

/// A space placed at one design and filled with its media.
template <class Scalar>
struct Domain {
  const Space* space = nullptr;
  /// Of the base mesh, in metres.
  std::vector<Vector3<Scalar>> nodes{};
  /// By zone.
  std::vector<Medium<Scalar>> media{};

  [[nodiscard]] const Medium<Scalar>& medium(int cell) const { return media[space->zone(cell)]; }
};

/// One cell of a domain.
template <class Scalar>
class CellMap {
 public:
  CellMap(const Domain<Scalar>& domain, int cell)
      : space_(domain.space),
        medium_(&domain.medium(cell)),
        cell_(cell),
        is_curved_(space_->base_cell(cell).is_curved) {
    const auto& shape = space_->mesh().cells()[cell];
    const CellNodes& sources = space_->base_cell(cell).nodes;
    const auto add = [&](int node, double weight, int source) {
      const Vector3<Scalar>& place = domain.nodes[sources[source]];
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

  [[nodiscard]] const Medium<Scalar>& medium() const { return *medium_; }

  [[nodiscard]] Frame<Scalar> at(const ShapeTable& shapes) const {
    const auto scaled = [&](double weight, int node) {
      return Vector3<Scalar>{weight * nodes_[node].x, weight * nodes_[node].y,
                             weight * nodes_[node].z};
    };
    Frame<Scalar> frame = straight_;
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

  /// H in A/m.
  [[nodiscard]] Vector3<Scalar> field(std::span<const double> potential, const Frame<Scalar>& frame,
                                      const ShapeTable& shapes) const {
    return medium_->source.field(frame.position) -
           frame.gradient(space_->slope(potential, cell_, shapes));
  }

 private:
  static Frame<Scalar> invert(const std::array<Vector3<Scalar>, 3>& along) {
    const Vector3<Scalar> across_first = cross(along[1], along[2]);
    const Scalar determinant = dot(along[0], across_first);
    const Scalar inverse = 1.0 / determinant;
    return {{},
            inverse * across_first,
            inverse * cross(along[2], along[0]),
            inverse * cross(along[0], along[1]),
            determinant};
  }

  const Space* space_;
  const Medium<Scalar>* medium_;
  int cell_;
  bool is_curved_;
  /// The first one's place, and the others' offsets from it.
  std::array<Vector3<Scalar>, cell_nodes> nodes_{};
  Frame<Scalar> straight_{};
};

/// Calls `compute` for each index below `count`, on all free cores, and then `gather` with each
/// index and its result, in order. Sums therefore do not depend on the number of cores.
template <class Compute, class Gather>
void compute_and_gather(std::size_t count, Compute compute, Gather gather) {
  constexpr std::size_t batch = 4096;
  constexpr std::size_t chunk = 128;
  std::vector<decltype(compute(0))> results(std::min(batch, count));
  for (std::size_t first = 0; first < count; first += batch) {
    const std::size_t size = std::min(batch, count - first);
    for_each_index(static_cast<int>((size + chunk - 1) / chunk), true, [&](int which) {
      for (std::size_t index = which * chunk; index < std::min(size, (which + 1) * chunk); ++index)
        results[index] = compute(static_cast<int>(first + index));
    });
    for (std::size_t index = 0; index < size; ++index)
      gather(static_cast<int>(first + index), results[index]);
  }
}

}  // namespace fluxmap::fem::solid
