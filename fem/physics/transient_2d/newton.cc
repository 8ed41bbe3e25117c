// The transient field in the vector potential A, in the frame of each piece of matter:
//
//   int (H(B) . curl v + sigma d^2/12 dB/dt . curl v - J v) dV = 0   for all v,
//   J = n i   in a winding,     J = sigma d/dt (phi / l - A)   in a solid conductor,
//
// where the drive phi is the integral over time of the voltage along the conductor's length l. With
// dy/dt = rate y + history, a step is the minimum of a convex energy. Newton's method finds it, and
// the coils' currents follow from a Schur complement. A factorisation is kept while it converges
// well.

#include "fem/physics/transient_2d/newton.h"

#include <algorithm>
#include <numeric>

#include "core/system/interrupt.h"
#include "fem/dynamics/bdf.h"
#include "fem/linalg/line_search.h"

namespace fluxmap::fem::plane::transient {
namespace {

/// The most that a step's squared length may be of the last one's, with an old Jacobian.
constexpr double slowest_contraction = 0.03;

double product_of(std::span<const double> first, std::span<const double> second) {
  return std::transform_reduce(first.begin(), first.end(), second.begin(), 0.0);
}

/// Adds `matrix` times `values` to `forces`, and returns the quadratic form.
template <std::size_t size, std::size_t count>
double add_product(const std::array<double, count>& matrix, const std::array<int, size>& indices,
                   const std::vector<double>& values, std::vector<double>& forces) {
  std::array<double, size> own{};
  std::array<double, size> product{};
  for (std::size_t row = 0, entry = 0; row < size; ++row) {
    own[row] = values[indices[row]];
    for (std::size_t column = 0; column < row; ++column, ++entry) {
      product[row] += matrix[entry] * own[column];
      product[column] += matrix[entry] * own[row];
    }
    product[row] += matrix[entry++] * own[row];
  }
  for (std::size_t row = 0; row < size; ++row) forces[indices[row]] += product[row];
  return product_of(own, product);
}

void condense(const JointMatrix::Unknowns& unknowns, std::span<const double> forces, double weight,
              std::vector<double>& sum) {
  for (std::size_t entry = 0; entry < unknowns.size(); ++entry) {
    if (const auto& [index, sign] = unknowns[entry]; index >= 0)
      sum[index] += weight * sign * forces[entry];
  }
}

void add_tangent(const DifferentialReluctivity& slope, const std::array<Point, cell_nodes>& curls,
                 double volume, Stiffness& matrix) {
  for (int row = 0, entry = 0; row < cell_nodes; ++row) {
    const Point change = volume * (slope * curls[row]);
    for (int column = 0; column <= row; ++column) matrix[entry++] += dot(change, curls[column]);
  }
}

}  // namespace

StepSolver::StepSolver(const MeshedDevice& device, MovingBand* band)
    : device_(&device), band_(band), terms_(device) {
  state_.currents.resize(terms_.coil_loads.size());
  state_.rates.resize(device.state_size());
}

std::vector<double> StepSolver::state_weights() const {
  std::vector<double> weights(device_->state_size());
  for (const auto& [indices, mass] : terms_.conductors) {
    for (int node = 0; node < cell_nodes; ++node)
      weights[indices[node]] += mass[node * (node + 3) / 2];
  }
  for (double& weight : weights) weight = std::sqrt(weight);
  return weights;
}

bool StepSolver::place_band(double displacement) {
  if (band_ != nullptr && (state_.bands.empty() || displacement != state_.displacement)) {
    std::vector<BandState> bands;
    band_stiffness_.clear();
    for (const auto& [mesh, weight] : band_->at(displacement)) {
      BandState& band = bands.emplace_back(BandState{mesh, weight, mesh->nodes_at(displacement)});
      const auto earlier = std::ranges::find(state_.bands, mesh, &BandState::mesh);
      band.potential = earlier != state_.bands.end() ? earlier->potential
                                                     : std::vector<double>(band.nodes.size());
      std::vector<Stiffness>& matrices = band_stiffness_.emplace_back();
      for (const FieldCell& cell : mesh->cells())
        matrices.push_back(stiffness_of(*device_, band.nodes, cell));
    }
    state_.bands = std::move(bands);
  }
  state_.displacement = displacement;
  if (matrices_[0] && matrices_[0]->serves(state_.bands)) return true;
  std::swap(matrices_[0], matrices_[1]);
  if (!matrices_[0] || !matrices_[0]->serves(state_.bands))
    matrices_[0] = std::make_unique<JointMatrix>(*device_, terms_, state_.bands);
  most_unknowns_ = std::max<long>(most_unknowns_, matrices_[0]->size());
  loads_.assign(terms_.coil_loads.size(), std::vector<double>(matrices_[0]->size()));
  for (std::size_t coil = 0; coil < loads_.size(); ++coil)
    condense(matrices_[0]->of_state(), terms_.coil_loads[coil], 1, loads_[coil]);
  return false;
}

void StepSolver::impose_boundary_values() {
  const RigidMesh& rigid = device_->mesh;
  const auto applied_at = [&](const Point& place) {
    return state_.is_driven ? device_->applied.potential(place, device_->domain.is_axisymmetric)
                            : 0;
  };
  for (std::size_t node = 0; node < rigid.nodes.size(); ++node) {
    if (rigid.is_dirichlet[node]) state_.values[node] = applied_at(rigid.nodes[node]);
  }
  for (BandState& band : state_.bands) {
    for (int node = 0; node < std::ssize(band.nodes); ++node) {
      if (const int shared = band.mesh->rigid_nodes()[node]; shared >= 0)
        band.potential[node] = state_.values[shared];
    }
  }
}

void StepSolver::add_steel(std::vector<double>& forces, std::vector<double>* entries) {
  const std::size_t count = element().quadrature.size();
  for (std::size_t index = 0; index < terms_.steel_cells.size(); ++index) {
    const FieldCell& cell = device_->mesh.cells[terms_.steel_cells[index]];
    const Medium<double>& medium = device_->domain.media[cell.part];
    std::array<double, cell_nodes> own{};
    std::array<double, cell_nodes> sums{};
    Stiffness matrix{};
    for (int node = 0; node < cell_nodes; ++node) own[node] = state_.values[cell.nodes[node]];
    const bool is_plain = medium.magnet.remanence == 0 && !medium.magnet.is_anisotropic;
    for (const auto& [curls, position, volume] :
         std::span(terms_.steel_points).subspan(index * count, count)) {
      Point flux_density;
      for (int node = 0; node < cell_nodes; ++node) flux_density += own[node] * curls[node];
      const double size = norm(flux_density);
      const DifferentialReluctivity slope =
          is_plain ? DifferentialReluctivity(medium.curve->at(size), flux_density, size)
                   : DifferentialReluctivity(medium, flux_density, position);
      const Point field =
          volume * (is_plain ? slope.across * flux_density : medium.field(flux_density, position));
      for (int node = 0; node < cell_nodes; ++node) sums[node] += dot(field, curls[node]);
      if (entries != nullptr) add_tangent(slope, curls, volume, matrix);
    }
    for (int node = 0; node < cell_nodes; ++node) forces[cell.nodes[node]] += sums[node];
    state_.energy_scale += std::abs(product_of(own, sums));
    if (entries != nullptr) matrices_[0]->add_steel(index, cell.nodes, matrix, *entries);
  }
}

std::vector<double> StepSolver::residual(const ImplicitStep& step, std::vector<double>* entries) {
  const JointMatrix& matrix = *matrices_[0];
  std::vector<double> forces = terms_.magnet_residual;
  for (std::size_t entry = 0; entry < forces.size(); ++entry) {
    forces[entry] += state_.is_driven ? terms_.source_residual[entry] : 0;
    state_.rates[entry] =
        state_.is_driven ? step.rate * state_.values[entry] + step.history[entry] : 0;
  }
  // An applied field fills all space, and would swamp the scale.
  const bool counts_air = norm(device_->applied.flux_density) == 0;
  state_.energy_scale = 0;
  for (std::size_t index = 0; index < terms_.stiffness.size(); ++index) {
    const FieldCell& cell = device_->mesh.cells[index];
    if (terms_.stiffness[index][0] + terms_.stiffness[index][2] == 0) continue;  // steel
    const double energy = add_product(terms_.stiffness[index], cell.nodes, state_.values, forces);
    if (counts_air || cell.part + 1 < std::ssize(device_->conduction))
      state_.energy_scale += energy;
  }
  for (const auto& [indices, mass] : terms_.conductors)
    add_product(mass, indices, state_.rates, forces);
  add_steel(forces, entries);
  std::vector<double> sum(matrix.size());
  condense(matrix.of_state(), forces, 1, sum);
  for (std::size_t index = 0; index < state_.bands.size(); ++index) {
    const BandState& band = state_.bands[index];
    forces.assign(band.nodes.size(), 0);
    for (std::size_t cell = 0; cell < band_stiffness_[index].size(); ++cell) {
      const double energy = add_product(band_stiffness_[index][cell],
                                        band.mesh->cells()[cell].nodes, band.potential, forces);
      if (counts_air) state_.energy_scale += band.weight * energy;
    }
    condense(matrix.of_band(index), forces, band.weight, sum);
  }
  return sum;
}

/// Returns the residual.
std::vector<double> StepSolver::factorise(const ImplicitStep& step) {
  JointMatrix& matrix = *matrices_[0];
  std::vector<double> entries = matrix.linear_entries(step.rate);
  for (std::size_t band = 0; band < state_.bands.size(); ++band)
    matrix.add_band(band, state_.bands[band].weight, band_stiffness_[band], entries);
  std::vector<double> forces = residual(step, &entries);
  factorised_rate_ = -1;
  factorisations_ += matrix.solver().factorise(std::move(entries)) ? 1 : 0;
  factorised_rate_ = step.rate;
  factorised_displacement_ = state_.displacement;
  responses_ = loads_;
  for (std::vector<double>& response : responses_) matrix.solver().solve(response);
  inductance_.clear();
  for (const std::vector<double>& load : loads_) {
    for (const std::vector<double>& response : responses_)
      inductance_.push_back(device_->copies * product_of(load, response));
  }
  return forces;
}

double StepSolver::linkage_of(std::size_t coil) const {
  return device_->copies * product_of(terms_.coil_loads[coil], state_.values);
}

std::vector<double> StepSolver::newton_step(const ImplicitStep& step, std::vector<double>& forces) {
  const auto subtract = [](std::vector<double>& from, double factor,
                           const std::vector<double>& other) {
    for (std::size_t entry = 0; entry < from.size(); ++entry) from[entry] -= factor * other[entry];
  };
  for (std::size_t coil = 0; coil < loads_.size(); ++coil)
    subtract(forces, state_.currents[coil], loads_[coil]);
  std::vector<double> direction(forces.size());
  subtract(direction, 1, forces);
  matrices_[0]->solver().solve(direction);
  Terminals linearised{state_.currents, {}, inductance_};
  for (std::size_t coil = 0; coil < loads_.size(); ++coil)
    linearised.linkages.push_back(linkage_of(coil) +
                                  device_->copies * product_of(loads_[coil], direction));
  const std::vector<double> changes = current_changes(step.coils, linearised);
  for (std::size_t coil = 0; coil < loads_.size(); ++coil) {
    state_.currents[coil] += changes[coil];
    subtract(forces, changes[coil], loads_[coil]);
    subtract(direction, -changes[coil], responses_[coil]);
  }
  return direction;
}

void StepSolver::move_along(std::span<const double> direction, double length) {
  const auto move = [&](const JointMatrix::Unknowns& unknowns, std::vector<double>& values) {
    for (std::size_t entry = 0; entry < values.size(); ++entry) {
      if (const auto& [index, sign] = unknowns[entry]; index >= 0)
        values[entry] += length * sign * direction[index];
    }
  };
  move(matrices_[0]->of_state(), state_.values);
  for (std::size_t band = 0; band < state_.bands.size(); ++band)
    move(matrices_[0]->of_band(band), state_.bands[band].potential);
}

void StepSolver::iterate(const ImplicitStep& step, bool is_stale, bool is_exact) {
  std::vector<double> forces = is_stale ? std::vector<double>() : residual(step, nullptr);
  double last_decrement = Box::far;
  for (int iteration = 0; true; ++iteration) {
    stop_if_interrupted();
    if (is_stale) forces = factorise(step);
    is_exact |= is_stale && terms_.steel_cells.empty();
    const std::vector<double> direction = newton_step(step, forces);
    const double decrement = -product_of(forces, direction);
    if (iteration == max_newton_steps || !std::isfinite(decrement)) {
      state_.is_driven = false;
      std::ranges::fill(state_.currents, 0);
      state_.bands.clear();
      throw StepFailure(
          "Newton's method did not converge. Look for a kink in a B-H table, or a source without a "
          "finite value");
    }
    const double scale = std::max(state_.energy_scale, 1e-6 * largest_energy_);
    // What this step leaves is smaller again by about as much as it is than the last.
    const double left =
        decrement * std::clamp(decrement / last_decrement, slowest_contraction, 1.0);
    if (is_exact || decrement == 0 || step.tolerance >= 1 ||
        (iteration > 0 && left <= step.tolerance * step.tolerance * scale)) {
      move_along(direction, 1);
      if (is_exact) residual(step, nullptr);  // for the energy
      break;
    }
    double reached = 0;
    const double of_coils =
        std::transform_reduce(loads_.begin(), loads_.end(), state_.currents.begin(), 0.0,
                              std::plus(), [&](const std::vector<double>& load, double current) {
                                return current * product_of(load, direction);
                              });
    search_line(
        [&](double length) {
          move_along(direction, length - std::exchange(reached, length));
          forces = residual(step, nullptr);
          return product_of(forces, direction) - of_coils;
        },
        -decrement);
    is_stale = reached < 1 || decrement > slowest_contraction * last_decrement;
    last_decrement = decrement;
  }
}

Terminals StepSolver::solve(const ImplicitStep& step, std::span<double> values) {
  const bool is_repeated =
      std::abs(step.time - state_.time) < 1e-11 * step.time && state_.is_driven;
  if (!is_repeated || step.rate == 0) state_.values.assign(values.begin(), values.end());
  state_.time = step.time;
  state_.is_driven = step.rate > 0;
  const bool has_same_meshes = place_band(band_ != nullptr ? band_->clamped(step.position) : 0);
  impose_boundary_values();
  const bool is_unmoved = has_same_meshes && state_.displacement == factorised_displacement_;
  const bool is_exact = is_unmoved && terms_.steel_cells.empty() && step.rate == factorised_rate_;
  const bool is_stale = !(is_unmoved || (has_same_meshes && is_repeated)) ||
                        std::abs(step.rate - factorised_rate_) > 0.05 * step.rate;
  iterate(step, is_stale, is_exact);
  for (std::size_t entry = 0; entry < values.size() && state_.is_driven; ++entry)
    state_.rates[entry] = step.rate * state_.values[entry] + step.history[entry];
  largest_energy_ = step.time > 0 ? std::max(largest_energy_, state_.energy_scale) : 0;
  std::ranges::copy(state_.values, values.begin());
  Terminals terminals{state_.currents, {}, inductance_};
  for (std::size_t coil = 0; coil < loads_.size(); ++coil)
    terminals.linkages.push_back(linkage_of(coil));
  return terminals;
}

}  // namespace fluxmap::fem::plane::transient
