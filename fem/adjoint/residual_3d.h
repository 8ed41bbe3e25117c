#pragma once

#include <array>
#include <vector>

#include "fem/parallel/cell_loop.h"
#include "fem/space/3d/mapping.h"
#include "fem/space/fixed_dual.h"

namespace fluxmap::fem::solid {

/// This rank's part of -int flux . grad v at each node, with its partial derivatives with respect
/// to the design. That sign gives the residual a positive Jacobian.
template <class Form>
std::vector<FixedDual> assemble_residual(const Form& form) {
  const Space& space = form.space();
  const std::vector<int>& cells = space.numbering().own_cells;
  std::vector<FixedDual> residual(space.size(), 0.0);
  const auto fluxes_of = [&](int own) {
    const auto cell = form.on_cell(cells[own]);
    std::array<FixedDual, cell_nodes> fluxes;
    fluxes.fill(0.0);
    for (const ShapeTable& shapes : element().coarse_rule) {
      const MappedPoint<FixedDual> at = cell.at(shapes);
      const Vector3<FixedDual> load = at.volume * at.pull_back(cell.flux(at, shapes));
      for (int node = 0; node < cell_nodes; ++node) {
        const Point3& gradient = shapes.nodal[node];
        fluxes[node] += load.x * gradient.x + load.y * gradient.y + load.z * gradient.z;
      }
    }
    return fluxes;
  };
  compute_and_gather(cells.size(), fluxes_of, [&](int own, const auto& fluxes) {
    for (int node = 0; node < cell_nodes; ++node)
      residual[space.nodes(cells[own])[node]] -= fluxes[node];
  });
  return residual;
}

}  // namespace fluxmap::fem::solid
