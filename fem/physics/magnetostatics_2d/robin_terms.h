#pragma once

#include <vector>

#include "fem/physics/magnetostatics_2d/domain.h"

namespace fluxmap::fem::plane {

/// By piece: the Robin condition of a boundary that has a mixed or a prescribed one, and zero
/// elsewhere.
template <class Scalar>
std::vector<RobinCondition<Scalar>> robin_conditions(const Layout& layout, int first) {
  const double unit = layout.device().unit;
  // A prescribed potential is held by a film of air this thin, far below what a drawing resolves.
  const double film = 1e-9 * layout.extent().diagonal() * unit;
  std::vector<RobinCondition<Scalar>> laws;
  for (const Arrangement::Piece& piece : layout.drawing().pieces()) {
    RobinCondition<Scalar>& law = laws.emplace_back();
    const auto wall = layout.boundary_condition_on(piece);
    if (!wall || !wall->is_robin()) continue;
    const auto number = [&](int index) {
      return to_fixed<Scalar>(wall->edge->numbers[index], first);
    };
    const double stiffness = 1 / (mu0 * film);
    law = wall->edge->condition == BoundaryEdge::Condition::mixed
              ? RobinCondition<Scalar>{number(0), number(1)}
              : RobinCondition<Scalar>{
                    stiffness,
                    -stiffness * number(0),
                    {-stiffness / unit * number(1), -stiffness / unit * number(2)}};
  }
  return laws;
}

/// Calls `visit(cell, shapes, stiffness, source)` at each quadrature point of the boundaries that
/// have a Robin condition. There, Ampere's law gains the term (stiffness A + source) v.
template <class Scalar, class Visit>
void for_robin_points(const Domain<Scalar>& domain, const Visit& visit) {
  for (const auto& [cell, edge, piece] : domain.space->robin_edges()) {
    const RobinCondition<Scalar>& law = domain.walls[piece];
    const Point along = reference_nodes.at((edge + 1) % 3) - reference_nodes.at(edge);
    for (const ShapeTable& shapes : element().edges.at(edge)) {
      Vector2<Scalar> tangent;
      for (int node = 0; node < cell_nodes; ++node) {
        tangent += Scalar(dot(shapes.nodal[node].gradient, along)) *
                   domain.nodes[domain.space->nodes(cell)[node]];
      }
      const MappedPoint<Scalar> at = domain.frame(cell, shapes);
      const Scalar area = shapes.weight * magnitude(tangent) * at.out_of_plane_length;
      visit(cell, shapes, Scalar(area * law.stiffness),
            Scalar(area * (law.source + dot(law.slope, at.position))));
    }
  }
}

}  // namespace fluxmap::fem::plane
