// Newton's method on the residual R of weak_form.h: R'(A_k) s = -R(A_k), and A_{k+1} = A_k + t s.
// R is the gradient of a convex energy, and the step length t roughly minimises that energy.

#include "fem/physics/magnetostatics_2d/newton.h"

#include <numeric>

#include "fem/linalg/line_search.h"
#include "fem/parallel/ranks.h"
#include "fem/physics/magnetostatics_2d/weak_form.h"

namespace fluxmap::fem::plane {
namespace {

double inner(std::span<const double> first, std::span<const double> second) {
  return std::inner_product(first.begin(), first.end(), second.begin(), 0.0);
}

}  // namespace

Newton::Newton(const Domain<double>& domain, SymmetricSystem& system)
    : domain_(&domain),
      system_(&system),
      linear_entries_(system.matrix().entry_count()),
      linear_residual_(domain.space->size()) {
  const Space& space = *domain.space;
  for (int cell = 0; cell < space.cell_count(); ++cell) {
    if (domain.medium(cell).curve != nullptr) {
      steel_cells_.push_back(cell);
    } else {
      add_cell(cell, {}, linear_entries_, linear_residual_);
    }
  }
  for_robin_points(
      domain, [&](int cell, const ShapeTable& shapes, double stiffness, double source) {
        SymmetricSystem::CellMatrix matrix{};
        for (int row = 0, entry = 0; row < cell_nodes; ++row) {
          linear_residual_[space.nodes(cell)[row]] += source * shapes.nodal[row].value;
          for (int column = 0; column <= row; ++column)
            matrix[entry++] = stiffness * shapes.nodal[row].value * shapes.nodal[column].value;
        }
        system_->add_to_matrix(cell, matrix, linear_entries_);
      });
}

/// An empty `potential` stands for zero.
void Newton::add_cell(int cell, std::span<const double> potential, std::vector<double>& entries,
                      std::vector<double>& residual) const {
  const Space& space = *domain_->space;
  const CellNodes& nodes = space.nodes(cell);
  const Medium<double>& medium = domain_->medium(cell);
  SymmetricSystem::CellMatrix matrix{};
  std::array<double, cell_nodes> forces{};
  for (const ShapeTable& shapes : element().quadrature) {
    const MappedPoint<double> at = domain_->frame(cell, shapes);
    const Point flux_density =
        potential.empty() ? Point{} : at.curl(interpolate(potential, nodes, shapes));
    const DifferentialReluctivity stiffness(medium, flux_density, at.position);
    const LinearForm<double> load = ampere_residual(at, medium, flux_density);
    std::array<Point, cell_nodes> curls;
    for (int row = 0, entry = 0; row < cell_nodes; ++row) {
      curls[row] = at.curl(shapes.nodal[row]);
      forces[row] += load.on(shapes.nodal[row]);
      const Point field = at.volume * (stiffness * curls[row]);
      for (int column = 0; column <= row; ++column) matrix[entry++] += dot(field, curls[column]);
    }
  }
  system_->add_to_matrix(cell, matrix, entries);
  for (int row = 0; row < cell_nodes; ++row) residual[nodes[row]] += forces[row];
}

std::vector<Newton::SteelPoint> Newton::follow_step(std::span<const double> potential,
                                                    std::span<const double> step) const {
  std::vector<SteelPoint> points;
  points.reserve(steel_cells_.size() * element().quadrature.size());
  for (const int cell : steel_cells_) {
    const CellNodes& nodes = domain_->space->nodes(cell);
    for (const ShapeTable& shapes : element().quadrature) {
      const MappedPoint<double> at = domain_->frame(cell, shapes);
      points.push_back({&domain_->medium(cell), at.volume, at.position,
                        at.curl(interpolate(potential, nodes, shapes)),
                        at.curl(interpolate(step, nodes, shapes))});
    }
  }
  return points;
}

double Newton::step_length(const std::vector<SteelPoint>& points, std::span<const double> step,
                           double initial_slope) const {
  const auto steel_slope = [&](double length) {
    double sum = 0;
    for (const SteelPoint& point : points) {
      sum += point.volume * dot(point.medium->reduced_field(
                                    point.flux_density + length * point.change, point.position),
                                point.change);
    }
    return sum;
  };
  const double linear_curvature = inner(step, system_->matrix().multiply(linear_entries_, step));
  const double offset = initial_slope - steel_slope(0);
  return search_line(
      [&](double length) { return offset + length * linear_curvature + steel_slope(length); },
      initial_slope);
}

int Newton::solve(std::vector<double>& potential, double tolerance) {
  int factorisations = 0;
  double first_size = 0;
  for (int iteration = 0; iteration < max_newton_steps; ++iteration) {
    stop_if_interrupted_alone();
    std::vector<double> entries = linear_entries_;
    std::vector<double> residual = system_->matrix().multiply(linear_entries_, potential);
    for (std::size_t node = 0; node < residual.size(); ++node)
      residual[node] += linear_residual_[node];
    for (const int cell : steel_cells_) add_cell(cell, potential, entries, residual);
    factorisations += system_->factorise(std::move(entries)) ? 1 : 0;
    std::vector<double> step = residual;
    system_->solve(step);
    for (double& entry : step) entry = -entry;

    const std::vector<SteelPoint> points = follow_step(potential, step);
    double change = 0;
    double size = 0;
    for (const SteelPoint& point : points) {
      change += dot(point.change, point.change);
      const Point whole = point.flux_density + point.medium->applied.flux_density;
      size += dot(whole, whole);
    }
    // A field that falls to zero has no size of its own to be held against.
    if (iteration == 0) first_size = size;
    size = std::max(size, 1e-24 * first_size);
    const double slope = inner(residual, step);
    if (!std::isfinite(slope + change)) break;
    const bool converged = change <= tolerance * tolerance * size;
    const double length = converged ? 1 : step_length(points, step, slope);
    for (std::size_t node = 0; node < step.size(); ++node) potential[node] += length * step[node];
    if (converged) return factorisations;
  }
  give_up_newton();
}

}  // namespace fluxmap::fem::plane
