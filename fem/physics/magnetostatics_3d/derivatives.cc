#include "fem/physics/magnetostatics_3d/derivatives.h"

#include "fem/adjoint/residual_3d.h"
#include "fem/adjoint/total_derivative.h"
#include "fem/parallel/ranks.h"

namespace fluxmap::fem::solid {

std::vector<Tangent> differentiate(const Domain<Tangent>& moving, int first,
                                   std::span<const double> potential,
                                   std::span<const Functional> functionals,
                                   std::span<const Analysis> analyses) {
  const Space& space = *moving.space;
  const std::vector<Tangent> residual = assemble_residual(WeakForm(moving, potential));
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
    result = total_derivative(result, analysis.adjoint, residual);
    sum_over_ranks(std::span(&result.fastAccessDx(0), tangent_width));
  }
  return results;
}

}  // namespace fluxmap::fem::solid
