// Newton's method with a line search. The first step is taken whole, and meets the circuit's rows,
// which are linear. Along later steps d, Re(d^H R) over the field's rows only rises, as the slope
// of a convex energy would.

#include "fem/physics/time_harmonic_2d/newton.h"

#include <set>
#include "fem/linalg/line_search.h"
#include "fem/parallel/ranks.h"

namespace fluxmap::fem::plane::harmonic {
namespace {

/// The nodes' pattern, bordered by the circuit's unknowns.
SparsityPattern bordered_pattern(const Problem<double>& problem) {
  const Space& space = problem.space();
  std::vector<std::set<int>> border(problem.size());
  for (int cell = 0; cell < space.cell_count(); ++cell) {
    const Conductor<double>& conductor = problem.law(cell).conductor;
    for (const int unknown : {conductor.drive, conductor.linkage}) {
      if (unknown < 0) continue;
      for (const int node : space.nodes(cell))
        border[space.tie(node).primary_dof].insert(problem.index_of(unknown));
    }
  }
  for (const auto& [row, column, factor] : problem.circuit->terms()) {
    if (column >= 0)
      border[problem.index_of(std::min(row, column))].insert(
          problem.index_of(std::max(row, column)));
  }
  const SparsityPattern nodes = space.pattern();
  SparsityPattern pattern{{0}};
  for (int column = 0; column < problem.size(); ++column) {
    if (column < space.size()) {
      pattern.rows.insert(pattern.rows.end(), nodes.rows.begin() + nodes.column_starts[column],
                          nodes.rows.begin() + nodes.column_starts[column + 1]);
    } else {
      border[column].insert(column);
    }
    pattern.rows.insert(pattern.rows.end(), border[column].begin(), border[column].end());
    pattern.column_starts.push_back(static_cast<int>(pattern.rows.size()));
  }
  return pattern;
}

Unknowns moved(Unknowns values, const Unknowns& step, double length) {
  for (std::size_t index = 0; index < values.size(); ++index) values[index] += length * step[index];
  return values;
}

}  // namespace

Newton::Newton(const Problem<double>& problem)
    : problem_(&problem),
      system_(problem.space(), bordered_pattern(problem)),
      is_linear_(std::ranges::none_of(problem.laws, [](const MaterialLaw<double>& law) {
        return law.medium.curve != nullptr;
      })) {}

void Newton::add_cell(int cell, const Unknowns& values, Unknowns& entries,
                      Unknowns& conjugate) const {
  const MaterialLaw<double>& law = problem_->law(cell);
  System::CellMatrix matrix{};
  System::CellMatrix conjugate_matrix{};
  std::array<Complex, cell_nodes> by_drive{};
  std::array<Complex, cell_nodes> net_current{};
  std::array<Complex, cell_nodes> linkage{};
  double conductance = 0;
  for (const ShapeTable& shapes : element().quadrature) {
    const MappedPoint<double> at = problem_->domain.frame(cell, shapes);
    const Linearisation slope(law, at,
                              law.medium.curve != nullptr
                                  ? problem_->field_at(values, cell, at, shapes)
                                  : PointField<double>{});
    std::array<Point, cell_nodes> curls;
    for (int node = 0; node < cell_nodes; ++node) curls[node] = at.curl(shapes.nodal[node]);
    conductance += at.volume / at.out_of_plane_length * slope.by_drive;
    for (int column = 0; column < cell_nodes; ++column) {
      const double value = shapes.nodal[column].value;
      const Complex current_density = slope.current_density(value, curls[column]);
      by_drive[column] -= at.volume * slope.by_drive * value;
      net_current[column] += at.volume / at.out_of_plane_length * current_density;
      linkage[column] += at.volume * law.linkage_weight(at.position) * value;
      for (int row = 0; row < cell_nodes; ++row) {
        const auto [linear, rest] = slope.stiffness(curls[row], curls[column]);
        matrix[row * cell_nodes + column] +=
            at.volume * (linear - current_density * shapes.nodal[row].value);
        conjugate_matrix[row * cell_nodes + column] += at.volume * rest;
      }
    }
  }
  system_.add_to_matrix(cell, matrix, entries);
  if (law.medium.curve != nullptr) system_.add_to_matrix(cell, conjugate_matrix, conjugate);
  const Conductor<double>& conductor = law.conductor;
  if (conductor.drive < 0) return;
  const int drive = problem_->index_of(conductor.drive);
  if (conductor.is_solid) system_.add_entry(drive, drive, conductance, entries);
  for (int local = 0; local < cell_nodes; ++local) {
    const int node = problem_->space().nodes(cell)[local];
    system_.add_entry(node, drive, by_drive[local], entries);
    if (conductor.is_solid) system_.add_entry(drive, node, net_current[local], entries);
    if (conductor.linkage >= 0)
      system_.add_entry(problem_->index_of(conductor.linkage), node, linkage[local], entries);
  }
}

void Newton::factorise(const Unknowns& values) {
  Unknowns entries(system_.matrix().entry_count());
  Unknowns conjugate(is_linear_ ? 0 : entries.size());
  for (int cell = 0; cell < problem_->space().cell_count(); ++cell)
    add_cell(cell, values, entries, conjugate);
  for_robin_points(problem_->domain,
                   [&](int cell, const ShapeTable& shapes, double stiffness, double /*source*/) {
                     System::CellMatrix matrix{};
                     for (int entry = 0; entry < System::cell_entries; ++entry)
                       matrix[entry] = stiffness * shapes.nodal[entry / cell_nodes].value *
                                       shapes.nodal[entry % cell_nodes].value;
                     system_.add_to_matrix(cell, matrix, entries);
                   });
  for (const auto& [row, column, factor] : problem_->circuit->terms()) {
    if (column >= 0)
      system_.add_entry(problem_->index_of(row), problem_->index_of(column),
                        {factor.real.val(), factor.imag.val()}, entries);
  }
  // At 0 Hz the unknowns are real, and so is their conjugate.
  if (problem_->laws.front().omega == 0 && !is_linear_)
    entries = moved(std::move(entries), std::exchange(conjugate, {}), 1);
  system_.factorise(std::move(entries), conjugate);
}

Unknowns Newton::residual_at(const Unknowns& values) const {
  Unknowns residual;
  residual.reserve(values.size());
  for (const Phasor<double>& row : assemble_residual(*problem_, values))
    residual.push_back(to_complex(row));
  return residual;
}

double Newton::step_length(const Unknowns& values, const Unknowns& residual,
                           const Unknowns& step) const {
  const auto slope_of = [&](const Unknowns& rows) {
    double slope = 0;
    for (int node = 0; node < problem_->space().size(); ++node)
      slope += std::real(std::conj(step[node]) * rows[node]);
    return slope;
  };
  const double initial = slope_of(residual);
  if (!(initial < 0)) return 1;
  return search_line(
      [&](double length) { return slope_of(residual_at(moved(values, step, length))); }, initial);
}

double Newton::size_in_steel(const Unknowns& values) const {
  const ShapeTable& shapes = element().quadrature.front();
  double sum = 0;
  for (int cell = 0; cell < problem_->space().cell_count(); ++cell) {
    if (problem_->law(cell).medium.curve != nullptr)
      sum += problem_->field_at(values, cell, problem_->domain.frame(cell, shapes), shapes)
                 .flux_density.square();
  }
  return std::sqrt(sum);
}

int Newton::solve(Unknowns& values, double tolerance) {
  if (is_linear_) values.assign(values.size(), 0);
  for (int iteration = 0; iteration < max_newton_steps; ++iteration) {
    stop_if_interrupted_alone();
    factorise(values);
    const Unknowns residual = residual_at(values);
    Unknowns step = moved(Unknowns(values.size()), residual, -1);
    system_.solve(step);
    if (!std::ranges::all_of(step,
                             [](const Complex& entry) { return std::isfinite(std::norm(entry)); }))
      break;
    const bool converged = is_linear_ || size_in_steel(step) <= tolerance * size_in_steel(values);
    const double length = converged || iteration == 0 ? 1 : step_length(values, residual, step);
    values = moved(std::move(values), step, length);
    if (converged) return iteration + 1;
  }
  give_up_newton();
}

}  // namespace fluxmap::fem::plane::harmonic
