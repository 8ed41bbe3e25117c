#include "fem/physics/magnetostatics_3d/derivatives.h"

#include "fem/parallel/ranks.h"

namespace fluxmap::fem::solid {

std::vector<Tangent> differentiate(const Domain<Tangent>& moving, int first,
                                   std::span<const double> potential,
                                   std::span<const Functional> functionals,
                                   std::span<const Analysis> analyses) {
  const Space& space = *moving.space;
  const std::vector<int>& cells = space.numbering().own_cells;
  std::vector<Tangent> imbalance(space.size(), 0.0);
  const auto fluxes_of = [&](int own) {
    const CellMap<Tangent> map(moving, cells[own]);
    std::array<Tangent, cell_nodes> fluxes;
    fluxes.fill(0.0);
    for (const ShapeTable& shapes : element().coarse_rule) {
      const Frame<Tangent> at = map.at(shapes);
      const Vector3<Tangent> load =
          at.volume * at.pull_back(map.medium().flux_density(map.field(potential, at, shapes)));
      for (int node = 0; node < cell_nodes; ++node) {
        const Point3& slope = shapes.nodal[node];
        fluxes[node] += load.x * slope.x + load.y * slope.y + load.z * slope.z;
      }
    }
    return fluxes;
  };
  compute_and_gather(cells.size(), fluxes_of, [&](int own, const auto& fluxes) {
    for (int node = 0; node < cell_nodes; ++node)
      imbalance[space.nodes(cells[own])[node]] += fluxes[node];
  });

  std::vector<Tangent> results(functionals.size(), 0.0);
  for (std::size_t index = 0; index < functionals.size(); ++index) {
    const Analysis& analysis = analyses[index];
    const Integrand<Tangent> integrand(functionals[index], analysis.support, space, first);
    const auto integrate = [&](int patch) {
      const Support::Patch& where = analysis.support.patches[patch];
      const CellMap<Tangent> map(moving, where.cell);
      const auto term = integrand.in_cell(where.cell, map.medium());
      Tangent sum = 0.0;
      for (const ShapeTable& shapes : where.points) {
        const Frame<Tangent> at = map.at(shapes);
        sum += term(at, shapes, map.field(potential, at, shapes));
      }
      return sum;
    };
    Tangent& result = results[index];
    compute_and_gather(analysis.support.patches.size(), integrate,
                       [&](int, const Tangent& sum) { result += sum; });
    for (int node = 0; node < space.size(); ++node)
      result += analysis.adjoint[node] * imbalance[node];
    sum_over_ranks(std::span(&result.fastAccessDx(0), tangent_width));
  }
  return results;
}

}  // namespace fluxmap::fem::solid
