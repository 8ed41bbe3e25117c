// Where only the geometry and the current depend on a variable, the residual's derivative has a
// closed form (Sokolowski and Zolesio, 1992). If the nodes move with the velocity V, then
//
//   (dV)' = (div V + V_r / r) dV,   (grad u)' = -(grad V)^T grad u,   H' = (dH/dB) B'.
//
// All else is differentiated automatically.

#include "fem/physics/magnetostatics_2d/derivatives.h"

#include "fem/adjoint/residual_2d.h"
#include "fem/adjoint/total_derivative.h"
#include "fem/physics/magnetostatics_2d/weak_form.h"

namespace fluxmap::fem::plane {
namespace {

bool has_fixed_law(const Medium<FixedDual>& medium) {
  const auto is_fixed = [](const FixedDual& number) {
    return std::all_of(number.dx(), number.dx() + dual_width,
                       [](double slope) { return slope == 0; });
  };
  const Magnet<FixedDual>& magnet = medium.magnet;
  return !magnet.direction.angle && !medium.is_solid_ring &&
         std::ranges::all_of(std::array{medium.reluctivity, magnet.remanence, magnet.uniform_axis.x,
                                        magnet.uniform_axis.y, medium.applied.flux_density.x,
                                        medium.applied.flux_density.y},
                             is_fixed);
}

/// What one variable changes in a batch of cells.
struct Rates {
  NodalLanes x, y;
  /// The depth's is relative.
  double current_density, depth;
};

/// The derivative of Ampere's law at one point.
LinearForm<Lanes> rate_of_residual(const MappedPoint<Lanes>& at, const ShapeTable& shapes,
                                   const ShapeLanes& potential, const BatchResponse& response,
                                   const Rates& rates, bool is_axisymmetric) {
  const auto gradient_of = [&](const ShapeLanes& function) {
    return function.gradient.x * at.first + function.gradient.y * at.second;
  };
  // The curl is this times the gradient turned to the left, and (0, u / r) about an axis.
  const Lanes orientation = is_axisymmetric ? 1.0 : -1.0;
  const ShapeLanes radial = interpolate(rates.x, shapes);
  const Vector2<Lanes> of_x = gradient_of(radial);
  const Vector2<Lanes> of_y = gradient_of(interpolate(rates.y, shapes));
  const Lanes widening = at.by_value * radial.value;
  const Lanes dilation = of_x.x + of_y.y + widening + rates.depth;
  const Vector2<Lanes> slope = gradient_of(potential);
  Vector2<Lanes> flux_density = -orientation * left_of(slope.x * of_x + slope.y * of_y);
  flux_density.y += -widening * at.by_value * potential.value;

  LinearForm<Lanes> load =
      at.load(at.volume * (dilation * response.field + response * flux_density),
              -at.volume * (dilation * response.current_density + rates.current_density +
                            widening * at.by_value * response.field.y));
  const Vector2<Lanes> turned = orientation * at.volume * left_of(response.field);
  const Vector2<Lanes> pull{dot(of_x, turned), dot(of_y, turned)};
  load.by_gradient += {dot(at.first, pull), dot(at.second, pull)};
  return load;
}

void add_rates(const Domain<double>& domain, const Domain<FixedDual>& moving,
               const CellBatch& batch, std::span<const double> potential,
               std::vector<FixedDual>& residual) {
  const BatchMap map(domain, batch);
  const NodalLanes values = map.values_of(potential);
  std::array<Rates, dual_width> rates;
  for (int index = 0; index < dual_width; ++index) {
    rates[index] = {map.gather([&](int node) { return moving.nodes[node].x.fastAccessDx(index); }),
                    map.gather([&](int node) { return moving.nodes[node].y.fastAccessDx(index); }),
                    moving.media[batch.part].current_density.fastAccessDx(index),
                    domain.is_axisymmetric ? 0 : moving.depth.fastAccessDx(index) / domain.depth};
  }
  std::array<NodalLanes, dual_width> sums;
  for (const ShapeTable& shapes : element().quadrature) {
    const MappedPoint<Lanes> at = map.at(shapes);
    const ShapeLanes here = interpolate(values, shapes);
    const BatchResponse response(domain.media[batch.part], at.curl(here), at.position);
    for (int index = 0; index < dual_width; ++index) {
      const LinearForm<Lanes> load =
          rate_of_residual(at, shapes, here, response, rates[index], domain.is_axisymmetric);
#pragma GCC unroll 6
      for (int node = 0; node < cell_nodes; ++node)
        sums[index][node] += load.on(shapes.nodal[node]);
    }
  }
  for (int index = 0; index < dual_width; ++index) {
    map.scatter(sums[index], batch.count,
                [&](int node, double rate) { residual[node].fastAccessDx(index) += rate; });
  }
}

/// Only its derivatives are complete.
std::vector<FixedDual> differentiate_residual(const Domain<double>& domain,
                                              const Domain<FixedDual>& moving,
                                              std::span<const double> potential) {
  std::vector<CellBatch> batches;
  std::vector<int> other_cells;
  std::vector<bool> is_fixed(moving.media.size());
  std::transform(moving.media.begin(), moving.media.end(), is_fixed.begin(), has_fixed_law);
  for (const CellBatch& batch : batches_of(domain)) {
    if (is_fixed[batch.part]) {
      batches.push_back(batch);
    } else {
      other_cells.insert(other_cells.end(), batch.cells.begin(), batch.cells.begin() + batch.count);
    }
  }
  std::vector<FixedDual> residual = assemble_residual(WeakForm(moving, potential), other_cells);
  vectorised([&] {
    for (const CellBatch& batch : batches) add_rates(domain, moving, batch, potential, residual);
  });
  return residual;
}

FixedDual differentiate_functional(const Functional& functional, const Support& support,
                                   const Domain<FixedDual>& moving, int first,
                                   std::span<const double> potential) {
  FixedDual sum = 0.0;
  for (const auto& [cell, points] : support.patches) {
    const Integrand<FixedDual> term(functional, support, moving, cell, first);
    for (const ShapeTable& shapes : points) {
      const MappedPoint<FixedDual> at = moving.frame(cell, shapes);
      const Shape here = interpolate(potential, moving.space->nodes(cell), shapes);
      sum += term(at, shapes, moving.medium(cell), FixedDual(here.value), at.curl(here));
    }
  }
  return sum;
}

}  // namespace

std::vector<FixedDual> differentiate(const Domain<double>& domain, const Domain<FixedDual>& moving,
                                     int first, std::span<const double> potential,
                                     std::span<const Functional> functionals,
                                     std::span<const AdjointSolution> analyses) {
  const std::vector<FixedDual> residual = differentiate_residual(domain, moving, potential);
  std::vector<FixedDual> results(functionals.size(), 0.0);
  vectorised([&] {
    for (std::size_t index = 0; index < functionals.size(); ++index) {
      const AdjointSolution& analysis = analyses[index];
      results[index] = total_derivative(
          differentiate_functional(functionals[index], analysis.support, moving, first, potential),
          analysis.adjoint, residual);
    }
  });
  return results;
}

}  // namespace fluxmap::fem::plane
