#include "fem/physics/magnetostatics_2d/derivatives.h"

#include "fem/adjoint/residual_2d.h"
#include "fem/adjoint/total_derivative.h"
#include "fem/physics/magnetostatics_2d/weak_form.h"

namespace fluxmap::fem::plane {

std::vector<Tangent> differentiate(const Domain<Tangent>& moving, int first,
                                   std::span<const double> potential,
                                   std::span<const Functional> functionals,
                                   std::span<const Analysis> analyses) {
  const Space& space = *moving.space;
  const std::vector<Tangent> residual = assemble_residual(WeakForm(moving, potential));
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
    results[index] = total_derivative(results[index], analysis.adjoint, residual);
  }
  return results;
}

}  // namespace fluxmap::fem::plane
