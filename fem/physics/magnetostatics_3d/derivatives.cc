#include "fem/physics/magnetostatics_3d/derivatives.h"

#include "fem/adjoint/residual_3d.h"
#include "fem/adjoint/total_derivative.h"
#include "fem/parallel/ranks.h"

namespace fluxmap::fem::solid {

std::vector<FixedDual> differentiate(const Domain<FixedDual>& moving, int first,
                                     std::span<const double> potential,
                                     std::span<const Functional> functionals,
                                     std::span<const AdjointSolution> analyses) {
  const Space& space = *moving.space;
  const std::vector<FixedDual> residual = assemble_residual(WeakForm(moving, potential));
  std::vector<FixedDual> results(functionals.size(), 0.0);
  for (std::size_t index = 0; index < functionals.size(); ++index) {
    const AdjointSolution& analysis = analyses[index];
    const Integrand<FixedDual> integrand(functionals[index], analysis.support, space, first);
    const auto integrate = [&](int patch) {
      const Support::Patch& where = analysis.support.patches[patch];
      const CellMap<FixedDual> map(moving, where.cell);
      const auto term = integrand.in_cell(where.cell, map.medium());
      FixedDual sum = 0.0;
      for (const ShapeTable& shapes : where.points) {
        const MappedPoint<FixedDual> at = map.at(shapes);
        sum += term(at, shapes, map.field(potential, at, shapes));
      }
      return sum;
    };
    FixedDual& result = results[index];
    compute_and_gather(analysis.support.patches.size(), integrate,
                       [&](int, const FixedDual& sum) { result += sum; });
    result = total_derivative(result, analysis.adjoint, residual);
    sum_over_ranks(std::span(&result.fastAccessDx(0), dual_width));
  }
  return results;
}

}  // namespace fluxmap::fem::solid
