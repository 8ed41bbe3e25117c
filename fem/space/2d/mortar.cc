#include "fem/space/2d/mortar.h"

#include <algorithm>
#include <numeric>

#include "core/constants.h"

namespace fluxmap::fem::plane {
namespace {

using EdgeWeights = std::array<double, 3>;

EdgeWeights edge_shapes(double t) {
  return {(1 - t) * (1 - 2 * t), t * (2 * t - 1), 4 * t * (1 - t)};
}

EdgeWeights edge_slopes(double t) { return {4 * t - 3, 4 * t - 1, 4 - 8 * t}; }

EdgeWeights dual_shapes(double t) {
  const auto [start, end, middle] = edge_shapes(t);
  return {start - 0.75 * middle + 0.5, end - 0.75 * middle + 0.5, 2.5 * middle - 1};
}

double edge_bubble(double t) { return t * (1 - t) * (1 - 2 * t); }

}  // namespace

double Mortar::Edge::value_at(double fraction, std::span<const double> values) const {
  const EdgeWeights shapes = edge_shapes(fraction);
  return shapes[0] * values[nodes[0]] + shapes[1] * values[nodes[1]] + shapes[2] * values[nodes[2]];
}

Mortar::Mortar(const Space& space, const std::vector<Point>& nodes, const Slideway& slideway,
               double travel)
    : space_(&space), measures_(space.size()) {
  // Counted from the middle, the angles of a sector stay within half a turn.
  Point middle = slideway.pivot;
  for (const auto& [cell, edge, piece] : space.sliding_edges()) {
    const CellNodes& all = space.nodes(cell);
    middle += norm(nodes[all[edge]] - nodes[all[(edge + 1) % 3]]) *
              (nodes[all[3 + edge]] - slideway.pivot);
  }
  if (!slideway.turns() || norm(middle - slideway.pivot) == 0)
    middle = slideway.pivot + Point{1, 0};
  for (const auto& [cell, edge, piece] : space.sliding_edges()) {
    const CellNodes& all = space.nodes(cell);
    const std::array own{all[edge], all[(edge + 1) % 3], all[3 + edge]};
    const Point& centre = nodes[own[2]];
    (space.is_moving(own[2]) ? slaves_ : masters_)
        .push_back({cell, edge, own,
                    slideway.way(middle, centre) + slideway.way(centre, nodes[own[0]]),
                    slideway.way(nodes[own[0]], nodes[own[1]])});
  }
  std::ranges::sort(masters_, {}, &Edge::low);
  for (const Edge& edge : slaves_) {
    for (int node = 0; node < 3; ++node)
      measures_[space.tie(edge.nodes[node]).primary_dof] +=
          std::abs(edge.length) * (node < 2 ? 1 : 4) / 6;
  }
  find_contacts(travel);
}

void Mortar::find_contacts(double travel) {
  const Edge& first = masters_.front();
  const Edge& last = masters_.back();
  const Space::DofConstraint& start = space_->tie(first.nodes[first.length > 0 ? 0 : 1]);
  const Space::DofConstraint& end = space_->tie(last.nodes[last.length > 0 ? 1 : 0]);
  const double period = last.high() - first.low();
  for (int slave = 0; slave < std::ssize(slaves_); ++slave) {
    // Beyond the ends of an open slideway, far from the device, the potential is zero.
    if (start.primary_dof != end.primary_dof) {
      add_contacts(slave, travel, 1);
      continue;
    }
    const double laps = std::floor((slaves_[slave].low() + travel - first.low()) / period);
    for (const double lap : {laps, laps + 1})
      add_contacts(slave, travel - lap * period, std::pow(start.sign * end.sign, lap));
  }
}

/// With the masters that a slave's edge overlaps once it has moved by `offset`.
void Mortar::add_contacts(int slave, double offset, double sign) {
  static const std::array<std::array<double, 2>, 3> gauss{
      {{0.5 - std::sqrt(0.15), 5.0 / 18}, {0.5, 8.0 / 18}, {0.5 + std::sqrt(0.15), 5.0 / 18}}};
  const Edge& own = slaves_[slave];
  for (auto other = std::ranges::upper_bound(masters_, own.low() + offset, {}, &Edge::high);
       other != masters_.end() && other->low() < own.high() + offset; ++other) {
    const double low = std::max(own.low() + offset, other->low());
    const double overlap = std::min(own.high() + offset, other->high()) - low;
    for (const auto& [fraction, weight] : gauss) {
      const double place = low + fraction * overlap;
      contacts_.push_back({slave, static_cast<int>(other - masters_.begin()),
                           (place - offset - own.from) / own.length,
                           (place - other->from) / other->length, weight * overlap, sign});
    }
  }
}

LinearConstraints Mortar::constraints() const {
  std::vector<int> slaves;
  for (int node = 0; node < space_->size(); ++node) {
    if (measures_[node] > 0 && !space_->is_dirichlet(node)) slaves.push_back(node);
  }
  std::vector<LinearConstraints::Term> terms;
  const auto add = [&](int slave_node, int master_node, double integral) {
    if (space_->is_dirichlet(slave_node) || space_->is_dirichlet(master_node)) return;
    const Space::DofConstraint& slave = space_->tie(slave_node);
    const Space::DofConstraint& master = space_->tie(master_node);
    terms.push_back({slave.primary_dof, master.primary_dof,
                     slave.sign * master.sign * integral / measures_[slave.primary_dof]});
  };
  for (auto contact = contacts_.begin(); contact != contacts_.end();) {
    const Edge& slave = slaves_[contact->slave];
    const Edge& master = masters_[contact->master];
    std::array<double, 9> integrals{};
    for (const auto end = contact + 3; contact != end; ++contact) {
      const EdgeWeights duals = dual_shapes(contact->on_slave);
      const EdgeWeights shapes = edge_shapes(contact->on_master);
      for (int pair = 0; pair < 9; ++pair)
        integrals[pair] += contact->sign * contact->weight * duals[pair / 3] * shapes[pair % 3];
    }
    for (int pair = 0; pair < 9; ++pair)
      add(slave.nodes[pair / 3], master.nodes[pair % 3], integrals[pair]);
  }
  return {std::move(slaves), std::move(terms)};
}

/// Lagrange's multiplier, the tangential H, at each contact and times its weight.
std::vector<double> Mortar::multiplier(std::span<const double> residuals) const {
  std::vector<double> by_primary(residuals.size());
  for (int node = 0; node < space_->size(); ++node) {
    const Space::DofConstraint& tie = space_->tie(node);
    if (measures_[tie.primary_dof] > 0 && !space_->is_dirichlet(node))
      by_primary[tie.primary_dof] += tie.sign * residuals[node] / measures_[tie.primary_dof];
  }
  std::vector<double> values(contacts_.size());
  for (std::size_t index = 0; index < values.size(); ++index) {
    const Contact& contact = contacts_[index];
    const EdgeWeights duals = dual_shapes(contact.on_slave);
    for (int node = 0; node < 3; ++node) {
      const Space::DofConstraint& tie = space_->tie(slaves_[contact.slave].nodes[node]);
      values[index] += contact.weight * duals[node] * tie.sign * by_primary[tie.primary_dof];
    }
  }
  return values;
}

void Mortar::for_bubble_loads(std::span<const double> residuals,
                              const std::function<void(int, int, double)>& visit) const {
  const std::vector<double> fields = multiplier(residuals);
  for (std::size_t index = 0; index < fields.size(); ++index) {
    const Contact& contact = contacts_[index];
    const Edge& slave = slaves_[contact.slave];
    const Edge& master = masters_[contact.master];
    visit(slave.cell, slave.edge, -fields[index] * edge_bubble(contact.on_slave));
    visit(master.cell, master.edge, contact.sign * fields[index] * edge_bubble(contact.on_master));
  }
}

double Mortar::rate_of_work(std::span<const double> residuals,
                            std::span<const double> values) const {
  const std::vector<double> fields = multiplier(residuals);
  double sum = 0;
  for (std::size_t index = 0; index < fields.size(); ++index) {
    const Contact& contact = contacts_[index];
    const Edge& master = masters_[contact.master];
    const EdgeWeights slopes = edge_slopes(contact.on_master);
    for (int node = 0; node < 3; ++node)
      sum +=
          contact.sign * fields[index] * slopes[node] * values[master.nodes[node]] / master.length;
  }
  return sum;
}

void Mortar::for_jumps(std::span<const double> first, std::span<const double> second,
                       const std::function<void(int, double)>& visit) const {
  for (const Contact& contact : contacts_) {
    const Edge& slave = slaves_[contact.slave];
    const Edge& master = masters_[contact.master];
    const auto jump_of = [&](std::span<const double> values) {
      return slave.value_at(contact.on_slave, values) -
             contact.sign * master.value_at(contact.on_master, values);
    };
    const bool is_slave_longer = std::abs(slave.length) > std::abs(master.length);
    visit((is_slave_longer ? slave : master).cell,
          contact.weight * jump_of(first) * jump_of(second) /
              std::abs((is_slave_longer ? master : slave).length));
  }
}

}  // namespace fluxmap::fem::plane
