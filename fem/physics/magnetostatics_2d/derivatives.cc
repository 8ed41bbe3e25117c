#include "fem/physics/magnetostatics_2d/derivatives.h"

#include "fem/physics/magnetostatics_2d/robin_terms.h"

namespace fluxmap::fem {

std::vector<Tangent> differentiate(const Domain<Tangent>& moving, int first,
                                   std::span<const double> potential,
                                   std::span<const Functional> functionals,
                                   std::span<const Analysis> analyses) {
  const Space& space = *moving.space;
  std::vector<Tangent> residual(space.size(), 0.0);
  for (int cell = 0; cell < space.cell_count(); ++cell) {
    const CellNodes& nodes = space.nodes(cell);
    for (const ShapeTable& shapes : element().quadrature) {
      const Frame<Tangent> at = moving.frame(cell, shapes);
      const Load<Tangent> load =
          imbalance(at, moving.medium(cell), at.curl(interpolate(potential, nodes, shapes)));
      for (int node = 0; node < cell_nodes; ++node)
        residual[nodes[node]] += load.on(shapes.nodal[node]);
    }
  }
  for_wall_points(moving, [&](int cell, const ShapeTable& shapes, const Tangent& stiffness,
                              const Tangent& source) {
    const CellNodes& nodes = space.nodes(cell);
    const Tangent load = stiffness * interpolate(potential, nodes, shapes).value + source;
    for (int node = 0; node < cell_nodes; ++node)
      residual[nodes[node]] += shapes.nodal[node].value * load;
  });
  std::vector<Tangent> results(functionals.size(), 0.0);
  for (std::size_t index = 0; index < functionals.size(); ++index) {
    const Analysis& analysis = analyses[index];
    for (const auto& [cell, points] : analysis.support.patches) {
      const Integrand<Tangent> term(functionals[index], analysis.support, moving, cell, first);
      for (const ShapeTable& shapes : points) {
        const Frame<Tangent> at = moving.frame(cell, shapes);
        const Shape here = interpolate(potential, space.nodes(cell), shapes);
        results[index] += term(at, shapes, moving.medium(cell), Tangent(here.value), at.curl(here));
      }
    }
    for (int node = 0; node < space.size(); ++node) {
      results[index] -= analysis.adjoint[node] * residual[node];
    }
  }
  return results;
}

}  // namespace fluxmap::fem
