#include "fem/physics/magnetostatics_2d/derivatives.h"

#include "fem/adjoint/residual_2d.h"
#include "fem/adjoint/total_derivative.h"
#include "fem/physics/magnetostatics_2d/weak_form.h"

namespace fluxmap::fem::plane {

std::vector<FixedDual> differentiate(const Domain<FixedDual>& moving, int first,
                                     std::span<const double> potential,
                                     std::span<const Functional> functionals,
                                     std::span<const AdjointSolution> analyses) {
  const Space& space = *moving.space;
  const std::vector<FixedDual> residual = assemble_residual(WeakForm(moving, potential));
  std::vector<FixedDual> results(functionals.size(), 0.0);
  for (std::size_t index = 0; index < functionals.size(); ++index) {
    const AdjointSolution& analysis = analyses[index];
    for (const auto& [cell, points] : analysis.support.patches) {
      const Integrand<FixedDual> term(functionals[index], analysis.support, moving, cell, first);
      for (const ShapeTable& shapes : points) {
        const MappedPoint<FixedDual> at = moving.frame(cell, shapes);
        const Shape here = interpolate(potential, space.nodes(cell), shapes);
        results[index] +=
            term(at, shapes, moving.medium(cell), FixedDual(here.value), at.curl(here));
      }
    }
    results[index] = total_derivative(results[index], analysis.adjoint, residual);
  }
  return results;
}

}  // namespace fluxmap::fem::plane
