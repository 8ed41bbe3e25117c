#include "fem/physics/magnetostatics_3d/analysis.h"

#include <algorithm>
#include <numeric>

#include "fem/parallel/ranks.h"

namespace fluxmap::fem::solid {

OutputEvaluator::OutputEvaluator(const Domain<double>& domain, std::span<const double> potential,
                                 Multigrid& equations, const Box3& inner_half)
    : domain_(&domain),
      potential_(potential),
      equations_(&equations),
      inner_half_(inner_half),
      estimator_(WeakForm(domain, potential)) {}

void OutputEvaluator::linearise(const Functional& functional, AdjointSolution& result,
                                std::vector<double>& by_node,
                                std::vector<double>& by_bubble) const {
  struct Terms {
    double value = 0, absolute_sum = 0, curvature = 0;
    std::array<double, cell_nodes> by_node{};
    DwrEstimator::ByBubble by_bubble{};
  };
  const Space& space = *domain_->space;
  const Integrand<double> integrand(functional, result.support, space, -1);
  const auto& patches = result.support.patches;
  const auto integrate = [&](int patch) {
    const int cell = patches[patch].cell;
    const CellMap<double> map(*domain_, cell);
    const auto term = integrand.in_cell(cell, map.medium());
    Terms terms;
    for (const ShapeTable& shapes : patches[patch].points) {
      const MappedPoint<double> at = map.at(shapes);
      const Point3 field = map.field(potential_, at, shapes);
      const FixedDual value = term(
          at, shapes,
          Vector3<FixedDual>{FixedDual(dual_width, 0, field.x), FixedDual(dual_width, 1, field.y),
                             FixedDual(dual_width, 2, field.z)});
      const Point3 by_field{value.dx(0), value.dx(1), value.dx(2)};
      terms.value += value.val();
      terms.absolute_sum += std::max(
          std::abs(value.val()), norm(by_field) * norm(field - 1 / mu0 * map.medium().applied) / 2);
      const Point3 load = at.pull_back(by_field);
      for (int local = 0; local < cell_nodes; ++local) {
        terms.by_node[local] -= dot(load, shapes.nodal[local]);
        terms.by_bubble[local] -= dot(load, shapes.bubbles[local]);
      }
      // The square of the field's error is of the same order as the weighted residual.
      const Point3 error = estimator_.correction(cell, at, shapes);
      terms.curvature +=
          (term(at, shapes, field + error) + term(at, shapes, field - error)) / 2 - value.val();
    }
    if (functional.quantity->kind != Quantity::Kind::demagnetized_fraction) return terms;
    // A step may pass between the quadrature points. Another rule shows that.
    double difference = -terms.value;
    for (const ShapeTable& shapes : element().coarse_rule) {
      const MappedPoint<double> at = map.at(shapes);
      difference += term(at, shapes, map.field(potential_, at, shapes));
    }
    terms.curvature += difference / 2;
    return terms;
  };
  compute_and_gather(patches.size(), integrate, [&](int patch, const Terms& terms) {
    const int cell = patches[patch].cell;
    result.estimate.value += terms.value;
    result.estimate.absolute_sum += terms.absolute_sum;
    result.add_indicator(cell, terms.curvature);
    estimator_.add_to_bubbles(cell, terms.by_bubble, by_bubble);
    for (int local = 0; local < cell_nodes; ++local) {
      const int node = space.nodes(cell)[local];
      if (!space.is_dirichlet(node)) by_node[node] += terms.by_node[local];
    }
  });
  result.estimate.value = sum_over_ranks(result.estimate.value);
  result.near_absolute_sum = result.estimate.absolute_sum =
      sum_over_ranks(result.estimate.absolute_sum);
  sum_over_ranks(by_node);
}

void OutputEvaluator::find_overshoots(const Functional& functional, AdjointSolution& result) const {
  const Space& space = *domain_->space;
  result.overshoots.resize(space.cell_count());
  for (const int cell : space.numbering().own_cells) {
    if (functional.factors[space.zone(cell)] == 0.0) continue;
    const CellMap<double> map(*domain_, cell);
    for (const ShapeTable& shapes : element().nodes) {
      const MappedPoint<double> at = map.at(shapes);
      const Response response(map.medium(), map.field(potential_, at, shapes), at.position);
      const double bound =
          norm(response.flux_density) + norm(response * estimator_.correction(cell, at, shapes));
      result.overshoots[cell] = std::max(result.overshoots[cell], bound - result.estimate.value);
    }
  }
  sum_over_ranks(result.overshoots);
  result.estimate.error = std::max(result.estimate.error, std::ranges::max(result.overshoots));
}

AdjointSolution OutputEvaluator::analyse(const Functional& functional, std::vector<double> guess,
                                         double tolerance) const {
  const Space& space = *domain_->space;
  AdjointSolution result;
  result.support = support_of(functional, *domain_, potential_);
  result.indicators.resize(space.cell_count());
  std::vector<double> by_node(space.size());
  std::vector<double> by_bubble(space.bubble_count());
  linearise(functional, result, by_node, by_bubble);
  result.adjoint = std::move(guess);
  result.adjoint.resize(space.size());
  const double size =
      std::inner_product(by_node.begin(), by_node.end(), result.adjoint.begin(), 0.0);
  if (!(size > 0)) std::ranges::fill(result.adjoint, 0);
  equations_->solve(by_node, result.adjoint, tolerance, tolerance * std::sqrt(std::max(size, 0.0)));
  const double absolute_sum = estimator_.weigh_residuals(
      WeakForm(*domain_, potential_), std::move(by_bubble), result.adjoint, inner_half_, result);
  // Unlike |B| itself, this does not vanish at a null of the field.
  if (!result.support.round_point.empty())
    result.estimate.absolute_sum = std::max(result.estimate.absolute_sum, absolute_sum);
  if (functional.quantity->kind == Quantity::Kind::demagnetized_fraction)
    result.estimate.full_scale = 1;
  if (functional.quantity->is_peak()) find_overshoots(functional, result);
  return result;
}

}  // namespace fluxmap::fem::solid
