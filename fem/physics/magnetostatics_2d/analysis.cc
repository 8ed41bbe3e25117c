#include "fem/physics/magnetostatics_2d/analysis.h"

#include <algorithm>

#include "fem/physics/magnetostatics_2d/robin_terms.h"

namespace fluxmap::fem {

Analyser::Analyser(const Domain<double>& domain, std::span<const double> potential,
                   const Surroundings& surroundings)
    : domain_(&domain),
      potential_(potential),
      surroundings_(surroundings),
      couplings_(domain.space->cell_count()),
      amplitudes_(domain.space->size() + domain.space->cell_count()) {
  for (const Medium<double>& medium : domain.media) {
    seeded_media_.push_back({medium.reluctivity,
                             medium.curve,
                             {medium.remanence.x, medium.remanence.y},
                             medium.current_density});
  }
  const Space& space = *domain.space;
  std::vector<double> diagonal(amplitudes_.size());
  for (int cell = 0; cell < space.cell_count(); ++cell) {
    std::array<Bubble, cell_bubbles> bubbles{};
    for (int local = 0; local < cell_bubbles; ++local) bubbles[local] = bubble_of(cell, local);
    for (const ShapeTable& shapes : element().quadrature) {
      const Frame<double> at = domain.frame(cell, shapes);
      const Point flux_density = at.curl(interpolate(potential, space.nodes(cell), shapes));
      const Stiffness stiffness(domain.medium(cell), flux_density);
      const Load<double> residual = imbalance(at, domain.medium(cell), flux_density);
      for (int local = 0; local < cell_bubbles; ++local) {
        const Shape& shape = shapes.bubbles[local];
        const Load<double> row = at.load(at.volume * (stiffness * at.curl(shape)), 0);
        amplitudes_[bubbles[local].index] -= bubbles[local].sign * residual.on(shape);
        diagonal[bubbles[local].index] += row.on(shape);
        for (int node = 0; node < cell_nodes; ++node) {
          couplings_[cell][local][node] += row.on(shapes.nodal[node]);
        }
      }
    }
  }
  add_walls(diagonal);
  for (int index = 0; index < std::ssize(amplitudes_); ++index) {
    const bool is_free = diagonal[index] > 0 && (index >= space.size() || !space.is_fixed(index));
    amplitudes_[index] = is_free ? amplitudes_[index] / diagonal[index] : 0;
  }
}

void Analyser::add_walls(std::vector<double>& diagonal) {
  for_wall_points(
      *domain_, [&](int cell, const ShapeTable& shapes, double stiffness, double source) {
        const double potential = interpolate(potential_, domain_->space->nodes(cell), shapes).value;
        for (int local = 0; local < 3; ++local) {
          const Bubble bubble = bubble_of(cell, local);
          const double height = shapes.bubbles[local].value;
          amplitudes_[bubble.index] -= bubble.sign * height * (stiffness * potential + source);
          diagonal[bubble.index] += stiffness * height * height;
          for (int node = 0; node < cell_nodes; ++node)
            couplings_[cell][local][node] += stiffness * height * shapes.nodal[node].value;
        }
      });
}

Analyser::Bubble Analyser::bubble_of(int cell, int local) const {
  if (local == 3) return {domain_->space->size() + cell, 1};
  const CellNodes& nodes = domain_->space->nodes(cell);
  // The cells on the two sides of a seam run along it in opposite ways, as at any other edge.
  if (const Space::Tie& tie = domain_->space->tie(nodes[3 + local]); tie.is_on_seam)
    return {tie.leader, tie.leader == nodes[3 + local] ? 1 : -tie.sign};
  return {nodes[3 + local], nodes[local] < nodes[(local + 1) % 3] ? 1.0 : -1.0};
}

Shape Analyser::correction(int cell, const ShapeTable& shapes) const {
  Shape sum;
  for (int local = 0; local < cell_bubbles; ++local) {
    const Bubble bubble = bubble_of(cell, local);
    sum.value += bubble.sign * amplitudes_[bubble.index] * shapes.bubbles[local].value;
    sum.gradient += bubble.sign * amplitudes_[bubble.index] * shapes.bubbles[local].gradient;
  }
  return sum;
}

std::vector<double> Analyser::linearise(const Functional& functional, Analysis& result) const {
  const Space& space = *domain_->space;
  std::vector<double> by_bubble(amplitudes_.size());
  for (const auto& [cell, points] : result.support.patches) {
    const Integrand<double> term(functional, result.support, *domain_, cell, -1);
    const Medium<double>& medium = domain_->medium(cell);
    double curvature = 0;
    for (const ShapeTable& shapes : points) {
      const Frame<double> at = domain_->frame(cell, shapes);
      const Shape potential = interpolate(potential_, space.nodes(cell), shapes);
      const Point flux_density = at.curl(potential);
      const Tangent value = term(
          at, shapes, seeded_media_[domain_->part(cell)],
          Tangent(tangent_width, 0, potential.value),
          {Tangent(tangent_width, 1, flux_density.x), Tangent(tangent_width, 2, flux_density.y)});
      const Point by_flux_density{value.dx(1), value.dx(2)};
      result.estimate.value += value.val();
      const double gross =
          std::max(std::abs(value.val()), norm(by_flux_density) * norm(flux_density) / 2);
      result.estimate.gross += gross;
      if (surroundings_.near.touches({at.position, at.position}, 0)) result.near_gross += gross;
      const Load<double> load = at.load(by_flux_density, value.dx(0));
      for (int node = 0; node < cell_nodes; ++node) {
        result.adjoint[space.nodes(cell)[node]] += load.on(shapes.nodal[node]);
      }
      for (int local = 0; local < cell_bubbles; ++local) {
        const Bubble bubble = bubble_of(cell, local);
        by_bubble[bubble.index] += bubble.sign * load.on(shapes.bubbles[local]);
      }
      // The square of the field's error is of the same order as the weighted residual.
      const Point error = at.curl(correction(cell, shapes));
      curvature += (term(at, shapes, medium, potential.value, flux_density + error) +
                    term(at, shapes, medium, potential.value, flux_density - error)) /
                       2 -
                   value.val();
    }
    result.add_share(cell, curvature);
  }

  return by_bubble;
}

void Analyser::weigh_residuals(std::vector<double> dual_residual, Analysis& result) const {
  const Space& space = *domain_->space;
  for (int cell = 0; cell < space.cell_count(); ++cell) {
    for (int local = 0; local < cell_bubbles; ++local) {
      double sum = 0;
      for (int node = 0; node < cell_nodes; ++node) {
        sum += couplings_[cell][local][node] * result.adjoint[space.nodes(cell)[node]];
      }
      const Bubble bubble = bubble_of(cell, local);
      dual_residual[bubble.index] -= bubble.sign * sum;
    }
  }

  for (int cell = 0; cell < space.cell_count(); ++cell) {
    for (int local = 0; local < cell_bubbles; ++local) {
      const int index = bubble_of(cell, local).index;
      result.add_share(cell, (local < 3 ? 0.5 : 1) * dual_residual[index] * amplitudes_[index]);
    }
  }
  result.sum_shares(2);
}

/// The terms H . curl z sum to the value of a linear functional. Their sizes give a point value a
/// gross that does not vanish at a null of the field; one point in each cell is enough for that.
void Analyser::pair_with_adjoint(const Functional& functional, Analysis& result) const {
  const Space& space = *domain_->space;
  const auto is_far = [&](const Point& place) {
    return surroundings_.inner_half && !surroundings_.inner_half->touches({place, place}, 0);
  };
  double gross = 0;
  double far_sum = 0;
  for (int cell = 0; cell < space.cell_count(); ++cell) {
    const CellNodes& nodes = space.nodes(cell);
    const auto term = [&](const Frame<double>& at, const ShapeTable& shapes) {
      return at.volume *
             dot(domain_->medium(cell).field(at.curl(interpolate(potential_, nodes, shapes))),
                 at.curl(interpolate(result.adjoint, nodes, shapes)));
    };
    const ShapeTable& one = element().quadrature.front();
    if (functional.vertex >= 0)
      gross += std::abs(term(domain_->frame(cell, one), one)) / (2 * one.weight);
    if (std::none_of(nodes.begin(), nodes.begin() + 3,
                     [&](int node) { return is_far(domain_->nodes[node]); }))
      continue;
    for (const ShapeTable& shapes : element().quadrature) {
      const Frame<double> at = domain_->frame(cell, shapes);
      if (is_far(at.position)) far_sum += term(at, shapes);
    }
  }
  result.estimate.gross = std::max(result.estimate.gross, gross);
  result.cut_off_error = std::abs(far_sum);
}

void Analyser::find_overshoots(const Functional& functional, Analysis& result) const {
  const Space& space = *domain_->space;
  result.overshoots.resize(space.cell_count());
  for (int cell = 0; cell < space.cell_count(); ++cell) {
    if (functional.factors[domain_->part(cell)] == 0.0) continue;
    for (const ShapeTable& shapes : element().nodes) {
      const Frame<double> at = domain_->frame(cell, shapes);
      const double bound = norm(at.curl(interpolate(potential_, space.nodes(cell), shapes))) +
                           norm(at.curl(correction(cell, shapes)));
      result.overshoots[cell] = std::max(result.overshoots[cell], bound - result.estimate.value);
    }
  }
  result.estimate.error = std::max(result.estimate.error, std::ranges::max(result.overshoots));
}

std::vector<Analysis> Analyser::analyse(std::span<const Functional> functionals) const {
  const Space& space = *domain_->space;
  std::vector<Analysis> results;
  for (const Functional& functional : functionals) {
    Analysis& result = results.emplace_back();
    result.support = support_of(functional, *domain_, potential_);
    result.adjoint.resize(space.size());
    result.indicators.resize(space.cell_count());
    std::vector<double> by_bubble = linearise(functional, result);
    space.solve(result.adjoint);
    weigh_residuals(std::move(by_bubble), result);
    pair_with_adjoint(functional, result);
    if (functional.is_peak()) find_overshoots(functional, result);
  }
  return results;
}

}  // namespace fluxmap::fem
