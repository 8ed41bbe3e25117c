#pragma once

#include <vector>

#include "fem/space/2d/mapping.h"

namespace fluxmap::fem::plane {

/// A weak form's residual at each node, with its partial derivatives with respect to the design. It
/// is that of these cells, and of the boundary.
template <class Form>
std::vector<FixedDual> assemble_residual(const Form& form, std::span<const int> cells) {
  const Space& space = form.space();
  std::vector<FixedDual> residual(space.size(), 0.0);
  for (const int cell : cells) {
    for (const ShapeTable& shapes : element().quadrature) {
      const LinearForm<FixedDual> load = form.residual(cell, shapes);
      for (int node = 0; node < cell_nodes; ++node)
        residual[space.nodes(cell)[node]] += load.on(shapes.nodal[node]);
    }
  }
  form.for_boundary_points([&](int cell, const ShapeTable& shapes, const FixedDual& load,
                               const FixedDual& /*jacobian*/) {
    for (int node = 0; node < cell_nodes; ++node)
      residual[space.nodes(cell)[node]] += shapes.nodal[node].value * load;
  });
  return residual;
}

}  // namespace fluxmap::fem::plane
