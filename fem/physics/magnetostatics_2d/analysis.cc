#include "fem/physics/magnetostatics_2d/analysis.h"

#include <algorithm>

#include "fem/physics/magnetostatics_2d/weak_form.h"

namespace fluxmap::fem::plane {

OutputEvaluator::OutputEvaluator(const Domain<double>& domain, const SymmetricSystem& system,
                                 std::span<const double> potential,
                                 const Surroundings& surroundings,
                                 std::vector<Medium<FixedDual>> seeded_media)
    : domain_(&domain),
      system_(&system),
      potential_(potential),
      surroundings_(surroundings),
      estimator_(WeakForm(domain, potential)),
      seeded_media_(std::move(seeded_media)) {}

/// A step may pass between the quadrature points. The trapezoidal rule on the nodes shows that.
double OutputEvaluator::quadrature_error(const Integrand<double>& term, int cell) const {
  const auto value_at = [&](const ShapeTable& shapes) {
    const MappedPoint<double> at = domain_->frame(cell, shapes);
    const Shape potential = interpolate(potential_, domain_->space->nodes(cell), shapes);
    return term(at, shapes, domain_->medium(cell), potential.value, at.curl(potential));
  };
  double difference = 0;
  for (const ShapeTable& shapes : element().quadrature) difference -= value_at(shapes);
  for (int node = 0; node < cell_nodes; ++node) {
    ShapeTable shapes = element().nodes.at(node);
    shapes.weight = node < 3 ? 1.0 / 24 : 1.0 / 8;
    difference += value_at(shapes);
  }
  return difference / 2;
}

DwrEstimator::Sensitivity OutputEvaluator::linearise(const Functional& functional,
                                                     AdjointSolution& result) const {
  const Space& space = *domain_->space;
  DwrEstimator::Sensitivity sensitivity = estimator_.zero_sensitivity();
  for (const auto& [cell, points] : result.support.patches) {
    const Integrand<double> term(functional, result.support, *domain_, cell, -1);
    const Medium<double>& medium = domain_->medium(cell);
    double curvature = 0;
    for (const ShapeTable& shapes : points) {
      const MappedPoint<double> at = domain_->frame(cell, shapes);
      const Shape potential = interpolate(potential_, space.nodes(cell), shapes);
      const Point flux_density = at.curl(potential);
      const FixedDual value = term(
          at, shapes, seeded_media_[domain_->part(cell)], FixedDual(dual_width, 0, potential.value),
          {FixedDual(dual_width, 1, flux_density.x), FixedDual(dual_width, 2, flux_density.y)});
      const Point by_flux_density{value.dx(1), value.dx(2)};
      result.estimate.value += value.val();
      const double absolute_sum =
          std::max(std::abs(value.val()), norm(by_flux_density) * norm(flux_density) / 2);
      result.estimate.absolute_sum += absolute_sum;
      if (surroundings_.near.touches({at.position, at.position}, 0))
        result.near_absolute_sum += absolute_sum;
      estimator_.add_point(cell, shapes, at.load(by_flux_density, value.dx(0)), sensitivity);
      // The square of the field's error is of the same order as the weighted residual.
      const Point error = at.curl(estimator_.correction(cell, shapes));
      curvature += (term(at, shapes, medium, potential.value, flux_density + error) +
                    term(at, shapes, medium, potential.value, flux_density - error)) /
                       2 -
                   value.val();
    }
    result.add_indicator(cell, curvature);
    if (functional.kind == Quantity::Kind::demagnetized_fraction)
      result.add_indicator(cell, quadrature_error(term, cell));
  }
  return sensitivity;
}

/// The terms H . curl z sum to the value of a linear functional. Their sizes give a point value an
/// absolute sum that does not vanish at a null of the field; one point in each cell is enough for
/// that.
void OutputEvaluator::pair_with_adjoint(const Functional& functional,
                                        AdjointSolution& result) const {
  const Space& space = *domain_->space;
  const auto is_far = [&](const Point& place) {
    return surroundings_.inner_half && !surroundings_.inner_half->touches({place, place}, 0);
  };
  double absolute_sum = 0;
  double far_sum = 0;
  for (int cell = 0; cell < space.cell_count(); ++cell) {
    const CellNodes& nodes = space.nodes(cell);
    const auto term = [&](const MappedPoint<double>& at, const ShapeTable& shapes) {
      return at.volume * dot(domain_->medium(cell).reduced_field(
                                 at.curl(interpolate(potential_, nodes, shapes)), at.position),
                             at.curl(interpolate(result.adjoint, nodes, shapes)));
    };
    const ShapeTable& one = element().quadrature.front();
    if (functional.vertex >= 0)
      absolute_sum += std::abs(term(domain_->frame(cell, one), one)) / (2 * one.weight);
    if (std::none_of(nodes.begin(), nodes.begin() + 3,
                     [&](int node) { return is_far(domain_->nodes[node]); }))
      continue;
    for (const ShapeTable& shapes : element().quadrature) {
      const MappedPoint<double> at = domain_->frame(cell, shapes);
      if (is_far(at.position)) far_sum += term(at, shapes);
    }
  }
  result.estimate.absolute_sum = std::max(result.estimate.absolute_sum, absolute_sum);
  result.cut_off_error = std::abs(far_sum);
}

double OutputEvaluator::bound_of_strength(int cell, const ShapeTable& shapes) const {
  const MappedPoint<double> at = domain_->frame(cell, shapes);
  return norm(domain_->flux_density(potential_, cell, at, shapes)) +
         norm(at.curl(estimator_.correction(cell, shapes)));
}

std::vector<AdjointSolution> OutputEvaluator::analyse(
    std::span<const Functional> functionals) const {
  const Space& space = *domain_->space;
  std::vector<AdjointSolution> results;
  for (const Functional& functional : functionals) {
    AdjointSolution& result = results.emplace_back();
    result.support = support_of(functional, *domain_, [&](int cell, const ShapeTable& shapes) {
      return norm(domain_->flux_density(potential_, cell, domain_->frame(cell, shapes), shapes));
    });
    result.indicators.resize(space.cell_count());
    DwrEstimator::Sensitivity sensitivity = linearise(functional, result);
    result.adjoint = std::move(sensitivity.by_node);
    system_->solve_transposed(result.adjoint);
    estimator_.weigh_residuals(std::move(sensitivity.by_bubble), result.adjoint, result);
    pair_with_adjoint(functional, result);
    if (functional.kind == Quantity::Kind::demagnetized_fraction) result.estimate.full_scale = 1;
    if (functional.is_peak())
      find_overshoots(functional, *domain_,
                      std::bind_front(&OutputEvaluator::bound_of_strength, this), result);
  }
  return results;
}

}  // namespace fluxmap::fem::plane
