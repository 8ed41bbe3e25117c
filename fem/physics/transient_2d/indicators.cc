// Hierarchical indicators (Bank and Smith, 1993). Each cubic bubble b that the quadratic elements
// lack would lower the energy's error by R(A; b)^2 / a(b, b), where R is the residual of the weak
// form and a its Jacobian. In a conductor, a has the rate at which the field changes, and not the
// time step's.

#include "fem/physics/transient_2d/indicators.h"

#include <algorithm>
#include <numeric>

namespace fluxmap::fem::plane::transient {
namespace {

/// Numbers the bubbles of the rigid mesh and of one band, with the shared edges once.
struct BubbleNumbers {
  const RigidMesh* rigid;
  const BandMesh* band;

  [[nodiscard]] int rigid_count() const {
    return static_cast<int>(rigid->nodes.size() + rigid->cells.size());
  }
  [[nodiscard]] int of_node(int node) const {
    if (band == nullptr) return node;
    return band->rigid_nodes()[node] >= 0 ? band->rigid_nodes()[node] : rigid_count() + node;
  }
  [[nodiscard]] int of(const FieldCell& cell, int local) const {
    if (local < 3) return of_node(cell.nodes.at(3 + local));
    return static_cast<int>(band == nullptr
                                ? std::ssize(rigid->nodes) + (&cell - rigid->cells.data())
                                : rigid_count() + std::ssize(band->rigid_nodes()) +
                                      (&cell - band->cells().data()));
  }
  [[nodiscard]] double sign(const FieldCell& cell, int local) const {
    return local == 3 || of_node(cell.nodes.at(local)) < of_node(cell.nodes.at((local + 1) % 3))
               ? 1
               : -1;
  }
};

}  // namespace

ErrorIndicators::ErrorIndicators(const MeshedDevice& device, const FieldState& rest)
    : device_(&device),
      rest_values_(rest.values),
      sources_at_(device.mesh.nodes.size()),
      of_field_(device.domain.space->cell_count()),
      of_change_(of_field_.size()) {
  const RigidMesh& rigid = device.mesh;
  const Space& space = *device.domain.space;
  std::vector<bool> is_robin(space.size());
  for (const auto& [cell, edge, piece] : space.robin_edges())
    is_robin[space.nodes(cell).at(3 + edge)] = true;
  for (std::size_t node = 0; node < rigid.nodes.size(); ++node)
    is_held_.push_back(rigid.is_dirichlet[node] || rigid.ties[node].is_periodic ||
                       is_robin[rigid.sources[node]]);
  for (const RigidMesh::BandEdge& edge : rigid.band_edges) {
    for (const int end : {edge.from, edge.to}) sources_at_[end].push_back(edge.source);
  }
  rest_bubbles_ = bubbles_of(rest);
}

double ErrorIndicators::physical_rate(const FieldState& state) const {
  double rates = 0;
  double changes = 0;
  for (const FieldCell& cell : device_->mesh.cells) {
    if (device_->conduction[cell.part].conductivity == 0) continue;
    rates += std::pow(state.rates[cell.nodes[0]], 2);
    changes += std::pow(state.values[cell.nodes[0]] - rest_values_[cell.nodes[0]], 2);
  }
  return changes > 0 ? std::sqrt(rates / changes) : 0;
}

std::vector<ErrorIndicators::BubbleTerms> ErrorIndicators::bubbles_of(
    const FieldState& state) const {
  const RigidMesh& rigid = device_->mesh;
  const double rate = physical_rate(state);
  std::vector<BubbleTerms> bubbles(BubbleNumbers{&rigid, nullptr}.rigid_count());
  const auto add_cell = [&](const BubbleNumbers& numbers, const FieldCell& cell,
                            const std::vector<Point>& nodes, const std::vector<double>& values) {
    const Medium<double>& medium = device_->domain.media[cell.part];
    const Conduction& own = device_->conduction[cell.part];
    std::array<BubbleTerms, cell_bubbles> sums{};
    for (const ShapeTable& shapes : element().quadrature) {
      const MappedPoint<double> at = device_->frame(nodes, cell, shapes);
      const Point flux_density = at.curl(interpolate(values, cell.nodes, shapes));
      Point field = medium.field(flux_density, at.position);
      if (own.lamination > 0)
        field += own.lamination * at.curl(interpolate(state.rates, cell.nodes, shapes));
      const double current_density = state.current_density(*device_, cell, at, shapes);
      const DifferentialReluctivity slope(medium, flux_density, at.position);
      for (int local = 0; local < cell_bubbles; ++local) {
        const Shape& shape = shapes.bubbles[local];
        const Point curl = at.curl(shape);
        sums[local].residual += at.volume * (dot(field, curl) - current_density * shape.value);
        sums[local].diagonal += at.volume * (dot(slope * curl, curl) +
                                             rate * own.conductivity * shape.value * shape.value);
      }
    }
    for (int local = 0; local < cell_bubbles; ++local) {
      const int index = numbers.of(cell, local);
      const bool is_held = index < std::ssize(is_held_)
                               ? is_held_[index]
                               : local < 3 && numbers.band->is_dirichlet(cell.nodes.at(3 + local));
      bubbles[index].residual += is_held ? 0 : numbers.sign(cell, local) * sums[local].residual;
      bubbles[index].diagonal += sums[local].diagonal;
    }
  };
  for (const FieldCell& cell : rigid.cells)
    add_cell({&rigid, nullptr}, cell, rigid.nodes, state.values);
  if (const BandState* band = state.main_band()) {
    bubbles.resize(bubbles.size() + band->nodes.size() + band->mesh->cells().size());
    for (const FieldCell& cell : band->mesh->cells())
      add_cell({&rigid, band->mesh.get()}, cell, band->nodes, band->potential);
  }
  return bubbles;
}

void ErrorIndicators::add(const FieldState& state, double weight) {
  largest_energy_ = std::max(largest_energy_, state.energy_scale);
  if (!(largest_energy_ > 0)) return;
  weights_ += weight;
  weight /= std::max(state.energy_scale, 0.03 * largest_energy_);
  const std::vector<BubbleTerms> bubbles = bubbles_of(state);
  const auto error_of = [&](const BubbleNumbers& numbers, const FieldCell& cell,
                            std::span<const BubbleTerms> base) {
    double sum = 0;
    for (int local = 0; local < cell_bubbles; ++local) {
      const int index = numbers.of(cell, local);
      const double residual = bubbles[index].residual - (base.empty() ? 0 : base[index].residual);
      sum += (local < 3 ? 0.5 : 1) * residual * residual / bubbles[index].diagonal;
    }
    return weight * sum;
  };
  const RigidMesh& rigid = device_->mesh;
  for (const FieldCell& cell : rigid.cells) {
    of_field_[cell.source] += error_of({&rigid, nullptr}, cell, {});
    of_change_[cell.source] += error_of({&rigid, nullptr}, cell, rest_bubbles_);
  }
  const BandState* band = state.main_band();
  if (band == nullptr) return;
  for (const FieldCell& cell : band->mesh->cells()) {
    const double error = error_of({&rigid, band->mesh.get()}, cell, {});
    std::vector<int> sources(cell.source >= 0 ? 1 : 0, cell.source);
    for (int corner = 0; corner < 3 && cell.source < 0; ++corner) {
      if (const int shared = band->mesh->rigid_nodes()[cell.nodes.at(corner)]; shared >= 0)
        std::ranges::copy(sources_at_[shared], std::back_inserter(sources));
    }
    if (sources.empty()) within_band_ += error;
    for (const int source : sources)
      of_field_[source] += error / static_cast<double>(sources.size());
  }
}

double ErrorIndicators::mean_error() const {
  return weights_ > 0 ? (within_band_ + std::reduce(of_field_.begin(), of_field_.end())) / weights_
                      : 0;
}

}  // namespace fluxmap::fem::plane::transient
