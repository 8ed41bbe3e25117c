// Newton's method on the residual R of weak_form.h: R'(A_k) s = -R(A_k), and A_{k+1} = A_k + t s.
// R is the gradient of a convex energy, and the step length t roughly minimises that energy.
// While B changes little, an earlier factorisation of R' preconditions conjugate gradients for s.

#include "fem/physics/magnetostatics_2d/newton.h"

#include <numeric>

#include "fem/linalg/line_search.h"
#include "fem/parallel/ranks.h"
#include "fem/physics/magnetostatics_2d/batch_response.h"
#include "fem/physics/magnetostatics_2d/robin_terms.h"

namespace fluxmap::fem::plane {
namespace {

// A factorisation costs as much as about ten iterations, which it needs once B has changed so much.
constexpr int max_iterations = 8;
constexpr double max_drift = 0.1;

double inner(std::span<const double> first, std::span<const double> second) {
  return std::transform_reduce(first.begin(), first.end(), second.begin(), 0.0);
}

}  // namespace

/// Calls `add_matrix(cell, entry)` with a function that gives each of a cell's entries.
template <class AddMatrix>
void Newton::assemble(std::span<const CellBatch> batches, std::span<const double> potential,
                      std::vector<double>& residual, const AddMatrix& add_matrix) const {
  const auto add_batch = [&](const CellBatch& batch) {
    const BatchMap map(*domain_, batch);
    const NodalLanes values = map.values_of(potential);
    std::array<Lanes, SymmetricSystem::cell_entries> matrix;
    NodalLanes loads;
    for (const ShapeTable& shapes : element().quadrature) {
      const MappedPoint<Lanes> at = map.at(shapes);
      const BatchResponse response(domain_->media[batch.part], at.curl(interpolate(values, shapes)),
                                   at.position);
      const LinearForm<Lanes> load = response.residual(at);
      std::array<Vector2<Lanes>, cell_nodes> curls;
#pragma GCC unroll 6
      for (int row = 0; row < cell_nodes; ++row) {
        curls[row] = at.curl(shapes.nodal[row]);
        loads[row] += load.on(shapes.nodal[row]);
        const Vector2<Lanes> field = at.volume * (response * curls[row]);
#pragma GCC unroll 6
        for (int column = 0; column <= row; ++column)
          matrix[row * (row + 1) / 2 + column] += dot(field, curls[column]);
      }
    }
    map.scatter(loads, batch.count, [&](int node, double load) { residual[node] += load; });
    for (int lane = 0; lane < batch.count; ++lane)
      add_matrix(batch.cells[lane], [&](int entry) { return matrix[entry][lane]; });
  };
  vectorised([&] { std::ranges::for_each(batches, add_batch); });
}

Newton::Newton(const Domain<double>& domain, SymmetricSystem& system)
    : domain_(&domain),
      system_(&system),
      linear_part_{std::vector<double>(system.matrix().entry_count()),
                   std::vector<double>(domain.space->size())} {
  const Space& space = *domain.space;
  std::vector<CellBatch> others;
  for (const CellBatch& batch : batches_of(domain))
    (domain.media[batch.part].curve != nullptr ? steel_ : others).push_back(batch);
  // In the order of the cells, the sums keep their last bits while a coil moves through the mesh.
  // One factorisation then serves all its positions.
  std::vector<SymmetricSystem::CellMatrix> matrices(space.cell_count());
  assemble(others, std::vector<double>(space.size()), linear_part_.residual,
           [&](int cell, const auto& entry) {
             for (int index = 0; index < SymmetricSystem::cell_entries; ++index)
               matrices[cell][index] = entry(index);
           });
  for (int cell = 0; cell < space.cell_count(); ++cell) {
    if (domain.medium(cell).curve == nullptr)
      system.add_to_matrix(cell, matrices[cell], linear_part_.entries);
  }
  for_robin_points(
      domain, [&](int cell, const ShapeTable& shapes, double stiffness, double source) {
        SymmetricSystem::CellMatrix matrix{};
        for (int row = 0, entry = 0; row < cell_nodes; ++row) {
          linear_part_.residual[space.nodes(cell)[row]] += source * shapes.nodal[row].value;
          for (int column = 0; column <= row; ++column)
            matrix[entry++] = stiffness * shapes.nodal[row].value * shapes.nodal[column].value;
        }
        system_->add_to_matrix(cell, matrix, linear_part_.entries);
      });
}

Newton::Linearisation Newton::linearise(std::span<const double> potential) const {
  Linearisation sum{linear_part_.entries,
                    system_->matrix().multiply(linear_part_.entries, potential)};
  for (std::size_t node = 0; node < potential.size(); ++node)
    sum.residual[node] += linear_part_.residual[node];
  assemble(steel_, potential, sum.residual,
           [&](int cell, const auto& entry) { system_->add_to_matrix(cell, entry, sum.entries); });
  return sum;
}

/// Solves R' x = R to the relative error `forcing`, unless a new factorisation would be quicker.
std::optional<std::vector<double>> Newton::iterate(const Linearisation& equations,
                                                   double forcing) const {
  std::vector<double> residual = equations.residual;
  std::vector<double> solution(residual.size());
  std::vector<double> direction(residual.size());
  double goal = 0;
  double before = 1;
  for (int iteration = 0; iteration < max_iterations; ++iteration) {
    std::vector<double> guess = residual;
    system_->solve(guess);
    const double error = inner(residual, guess);
    if (iteration == 0) goal = forcing * forcing * error;
    if (!(error > 0)) return iteration == 0 ? std::nullopt : std::optional(std::move(solution));
    const double kept = error / std::exchange(before, error);
    for (std::size_t node = 0; node < guess.size(); ++node)
      direction[node] = guess[node] + kept * direction[node];
    const std::vector<double> product = system_->matrix().multiply(equations.entries, direction);
    const double length = error / inner(direction, product);
    for (std::size_t node = 0; node < guess.size(); ++node) {
      solution[node] += length * direction[node];
      residual[node] -= length * product[node];
    }
    // This step has gained about as much as the one before it.
    if (iteration > 0 && error * kept <= goal) return solution;
  }
  return std::nullopt;
}

/// The root of the sum of |B|^2 over some points of each cell; if `is_whole`, with the applied
/// field.
double Newton::norm_in_steel(std::span<const double> potential, bool is_whole) const {
  double sum = 0;
  const auto add_batch = [&](const CellBatch& batch) {
    const BatchMap map(*domain_, batch);
    const NodalLanes values = map.values_of(potential);
    const Point applied = is_whole ? domain_->media[batch.part].applied.flux_density : Point{};
    Lanes squares;
    for (const ShapeTable& shapes : std::span(element().quadrature).first(4)) {
      const Vector2<Lanes> flux_density =
          map.at(shapes).curl(interpolate(values, shapes)) + Vector2<Lanes>{applied.x, applied.y};
      squares += dot(flux_density, flux_density);
    }
    for (int lane = 0; lane < batch.count; ++lane) sum += squares[lane];
  };
  vectorised([&] { std::ranges::for_each(steel_, add_batch); });
  return std::sqrt(sum);
}

int Newton::solve(std::vector<double>& potential, double tolerance, double max_lag) {
  max_lag = std::max(max_lag, tolerance);
  int factorisations = 0;
  double size = norm_in_steel(potential, true);
  // A field that falls to zero has no size of its own to be held against.
  const double least_size = std::max(1e-12 * size, 1e-300);
  // Relative changes of B: since the factorisation, in the last step, and expected in the next.
  double drift = Box::far;
  double change = 1;
  double expected = 1;
  Linearisation equations = linearise(potential);
  for (int iteration = 0; iteration < max_newton_steps; ++iteration) {
    stop_if_interrupted_alone();
    const bool is_stale = drift > max_drift || (drift > max_lag && expected <= max_lag);
    std::optional<std::vector<double>> reverse_step =
        is_stale ? std::nullopt : iterate(equations, std::clamp(change, 1e-4, 3e-2));
    if (!reverse_step) {
      factorisations += system_->factorise(std::move(equations.entries)) ? 1 : 0;
      system_->solve(reverse_step.emplace(equations.residual));
      drift = 0;
    }
    const double slope = -inner(equations.residual, *reverse_step);
    const double before =
        std::exchange(change, norm_in_steel(*reverse_step, false) / std::max(size, least_size));
    if (!std::isfinite(slope) || std::isnan(change)) break;
    drift += change;
    const std::vector<double> start = potential;
    const auto advance = [&](double length) {
      for (std::size_t node = 0; node < start.size(); ++node)
        potential[node] = start[node] - length * (*reverse_step)[node];
    };
    const auto slope_at = [&](double length) {
      advance(length);
      equations = linearise(potential);
      return -inner(equations.residual, *reverse_step);
    };
    if (change > tolerance) {
      search_line(slope_at, slope);
    } else if (drift > max_lag) {
      slope_at(1);
    } else {
      advance(1);
      return factorisations;
    }
    if (change > 1e-2) size = norm_in_steel(potential, true);
    expected = change <= tolerance ? 0 : change * std::max(std::pow(change / before, 2), change);
  }
  give_up_newton();
}

}  // namespace fluxmap::fem::plane
