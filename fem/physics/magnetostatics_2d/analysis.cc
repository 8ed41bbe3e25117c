#include "fem/physics/magnetostatics_2d/analysis.h"

#include <algorithm>
#include <numeric>

#include "fem/physics/magnetostatics_2d/weak_form.h"

namespace fluxmap::fem::plane {
namespace {

/// The size of a force's term if the virtual displacement ended within the `near` box. It may
/// hardly fall there, and the true terms then do not show what an error in the body's shape costs.
double stress_near_body(const Functional& functional, const MappedPoint<double>& at,
                        const Point& flux_density, const Box& near) {
  if (functional.displacement.empty()) return 0;
  const double lever = functional.kind == Quantity::Kind::torque
                           ? norm(at.position - place_of(functional.pivot))
                           : 1;
  return functional.copies * at.volume * dot(flux_density, flux_density) / (2 * mu0) * lever /
         near.diagonal();
}

}  // namespace

OutputEvaluator::OutputEvaluator(const Domain<double>& domain, const SymmetricSystem& system,
                                 std::span<const double> potential,
                                 const Surroundings& surroundings,
                                 std::vector<Medium<FixedDual>> seeded_media, const Mortar* mortar)
    : domain_(&domain),
      system_(&system),
      potential_(potential),
      surroundings_(surroundings),
      mortar_(mortar),
      batches_(batches_of(domain)),
      estimator_(WeakForm(domain, potential), batches_, mortar),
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
  const auto add_patch = [&](const Support::Patch& patch) {
    const auto& [cell, points] = patch;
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
        result.near_absolute_sum += std::max(
            absolute_sum, stress_near_body(functional, at, flux_density, surroundings_.near));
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
  };
  vectorised([&] { std::ranges::for_each(result.support.patches, add_patch); });
  return sensitivity;
}

/// The terms H . curl z sum to the value of a linear functional. Their sizes give a point value an
/// absolute sum that does not vanish at a null of the field; one point in each cell is enough for
/// that.
double OutputEvaluator::absolute_sum_of_point_value(std::span<const double> adjoint) const {
  const ShapeTable& shapes = element().quadrature.front();
  double sum = 0;
  const auto add_batch = [&](const CellBatch& batch) {
    const BatchMap map(*domain_, batch);
    const MappedPoint<Lanes> at = map.at(shapes);
    const BatchResponse response(domain_->media[batch.part],
                                 at.curl(interpolate(map.values_of(potential_), shapes)),
                                 at.position);
    const Lanes terms =
        at.volume * dot(response.field, at.curl(interpolate(map.values_of(adjoint), shapes)));
    for (int lane = 0; lane < batch.count; ++lane) sum += std::abs(terms[lane]);
  };
  vectorised([&] { std::ranges::for_each(batches_, add_batch); });
  return sum / (2 * shapes.weight);
}

/// By node: the integral of H . curl v over the outer half of open space.
std::vector<double> OutputEvaluator::far_loads() const {
  const Space& space = *domain_->space;
  std::vector<double> loads(space.size());
  if (!surroundings_.inner_half) return loads;
  const auto is_far = [&](const Point& place) {
    return !surroundings_.inner_half->touches({place, place}, 0);
  };
  for (int cell = 0; cell < space.cell_count(); ++cell) {
    const CellNodes& nodes = space.nodes(cell);
    if (std::none_of(nodes.begin(), nodes.begin() + 3,
                     [&](int node) { return is_far(domain_->nodes[node]); }))
      continue;
    for (const ShapeTable& shapes : element().quadrature) {
      const MappedPoint<double> at = domain_->frame(cell, shapes);
      if (!is_far(at.position)) continue;
      const Point field = domain_->medium(cell).reduced_field(
          at.curl(interpolate(potential_, nodes, shapes)), at.position);
      const LinearForm<double> load = at.load(at.volume * field, 0);
      for (int node = 0; node < cell_nodes; ++node)
        loads[nodes[node]] += load.on(shapes.nodal[node]);
    }
  }
  return loads;
}

/// Turns J' by node into the adjoint's residual, which at the slaves is the mortar's multiplier.
void OutputEvaluator::weigh_mortar(std::span<double> by_node, AdjointSolution& result) const {
  const Cholesky& matrix = system_->matrix();
  const std::vector<double> product = matrix.multiply(matrix.factorised_entries(), result.adjoint);
  for (int node = 0; node < domain_->space->size(); ++node) {
    if (domain_->space->tie(node).primary_dof == node) by_node[node] -= product[node];
  }
  result.by_travel = mortar_->rate_of_work(by_node, potential_) -
                     mortar_->rate_of_work(estimator_.nodal_residuals(), result.adjoint);
  // The jumps that the constraints let through have a wavelength of about one edge h, and so the
  // tangential H that the multiplier lacks is 2 pi [u] / (mu0 h).
  mortar_->for_jumps(potential_, result.adjoint, [&](int cell, double product_of_jumps) {
    const double length = domain_->frame(cell, element().quadrature.front()).out_of_plane_length;
    result.add_indicator(cell, 2 * pi / mu0 * length * product_of_jumps);
  });
}

double OutputEvaluator::bound_of_strength(int cell, const ShapeTable& shapes) const {
  const MappedPoint<double> at = domain_->frame(cell, shapes);
  return norm(domain_->flux_density(potential_, cell, at, shapes)) +
         norm(at.curl(estimator_.correction(cell, shapes)));
}

void OutputEvaluator::estimate_error(const Functional& functional,
                                     DwrEstimator::Sensitivity sensitivity,
                                     AdjointSolution& result) const {
  if (mortar_ != nullptr) weigh_mortar(sensitivity.by_node, result);
  estimator_.weigh_residuals(std::move(sensitivity), result.adjoint, result);
  if (functional.vertex >= 0) {
    result.estimate.absolute_sum =
        std::max(result.estimate.absolute_sum, absolute_sum_of_point_value(result.adjoint));
  }
  if (functional.kind == Quantity::Kind::demagnetized_fraction) result.estimate.full_scale = 1;
  if (functional.is_peak())
    find_overshoots(functional, *domain_,
                    std::bind_front(&OutputEvaluator::bound_of_strength, this), result);
}

std::vector<AdjointSolution> OutputEvaluator::analyse(
    std::span<const Functional> functionals) const {
  constexpr std::size_t at_once = 4;  // as CHOLMOD solves them
  const Space& space = *domain_->space;
  const std::vector<double> far = far_loads();
  std::vector<AdjointSolution> results(functionals.size());
  for (std::size_t first = 0; first < functionals.size(); first += at_once) {
    std::vector<DwrEstimator::Sensitivity> sensitivities;
    std::vector<double> adjoints;
    for (std::size_t index = first; index < std::min(first + at_once, results.size()); ++index) {
      results[index].support =
          support_of(functionals[index], *domain_, [&](int cell, const ShapeTable& shapes) {
            return norm(
                domain_->flux_density(potential_, cell, domain_->frame(cell, shapes), shapes));
          });
      results[index].indicators.resize(space.cell_count());
      sensitivities.push_back(linearise(functionals[index], results[index]));
      std::ranges::copy(sensitivities.back().by_node, std::back_inserter(adjoints));
    }
    system_->solve(adjoints, sensitivities.size());
    for (std::size_t own = 0; own < sensitivities.size(); ++own) {
      AdjointSolution& result = results[first + own];
      const auto adjoint = std::span(adjoints).subspan(own * space.size(), space.size());
      result.adjoint.assign(adjoint.begin(), adjoint.end());
      result.cut_off_error =
          std::abs(std::transform_reduce(far.begin(), far.end(), adjoint.begin(), 0.0));
      estimate_error(functionals[first + own], std::move(sensitivities[own]), result);
    }
  }
  return results;
}

}  // namespace fluxmap::fem::plane
