#include "fem/space/2d/space.h"

#include <algorithm>
#include <map>
#include <utility>

namespace fluxmap::fem::plane {

std::optional<int> edge_on_side(const RefinedMesh<2>::Cell& cell, int side) {
  for (int edge = 0; edge < 3; ++edge) {
    // Bisection halves reference coordinates without rounding.
    if (barycentric(cell.to_base(reference_nodes.at(3 + edge))).at((side + 2) % 3) == 0)
      return edge;
  }
  return std::nullopt;
}

Space::Space(std::shared_ptr<const BaseMesh> base, RefinedMesh<2> mesh, const Layout& layout)
    : base_(std::move(base)), mesh_(std::move(mesh)) {
  std::vector<std::array<int, 3>> corners;
  corners.reserve(mesh_.cells().size());
  for (const RefinedMesh<2>::Cell& cell : mesh_.cells()) corners.push_back(cell.corners);
  Numbering numbering = number_unknowns(mesh_.points(), corners);
  cells_ = std::move(numbering.cells);
  homes_.resize(numbering.count);
  fixed_.resize(numbering.count);
  for (int node = 0; node < numbering.count; ++node) constraints_.push_back({node});
  const std::vector<BoundaryFace> walls = boundary_faces(layout);
  mark_dirichlet_nodes(layout, walls);
  if (!mesh_.twins().empty()) {
    constrain_periodic_nodes(layout, walls);
    couple_primary_dofs(numbering);
  }
  pattern_ = {std::move(numbering.column_starts), std::move(numbering.rows)};
  for (int cell = 0; cell < cell_count(); ++cell) {
    const RefinedMesh<2>::Cell& shape = mesh_.cells()[cell];
    for (int node = 0; node < cell_nodes; ++node)
      homes_[cells_[cell][node]] = {shape.base, shape.to_base(reference_nodes[node])};
  }
}

std::vector<Space::BoundaryFace> Space::boundary_faces(const Layout& layout) const {
  std::vector<BoundaryFace> walls;
  for (int cell = 0; cell < cell_count(); ++cell) {
    const RefinedMesh<2>::Cell& shape = mesh_.cells()[cell];
    for (int side = 0; side < 3; ++side) {
      const int piece = base_->cells()[shape.base].pieces.at(side);
      if (piece < 0 || !layout.boundary_condition_on(layout.drawing().pieces()[piece])) continue;
      if (const auto edge = edge_on_side(shape, side)) walls.push_back({cell, *edge, piece});
    }
  }
  return walls;
}

void Space::mark_dirichlet_nodes(const Layout& layout, std::span<const BoundaryFace> walls) {
  for (const auto& [cell, edge, piece] : walls) {
    const Layout::BoundaryCondition wall =
        *layout.boundary_condition_on(layout.drawing().pieces()[piece]);
    if (wall.is_robin()) robin_edges_.push_back({cell, edge, piece});
    if (wall.flux != Flux::parallel) continue;
    for (const int node : {edge, (edge + 1) % 3, 3 + edge}) fixed_[cells_[cell].at(node)] = true;
  }
  // Inside ideal iron all round, only differences of the potential have a meaning.
  if (layout.potential_floats()) fixed_.front() = true;
}

Space::DofConstraint Space::resolved_constraint(int node) const {
  DofConstraint tie{node, 1, constraints_[node].is_periodic};
  for (; constraints_[tie.primary_dof].primary_dof != tie.primary_dof;
       tie.primary_dof = constraints_[tie.primary_dof].primary_dof)
    tie.sign *= constraints_[tie.primary_dof].sign;
  return tie;
}

void Space::constrain_periodic_nodes(const Layout& layout, std::span<const BoundaryFace> walls) {
  // The nodes at the start, the end and the middle of each edge, either way round.
  std::map<std::array<int, 2>, std::pair<std::array<int, 3>, int>> edges;
  for (const auto& [cell, edge, piece] : walls) {
    const auto& corners = mesh_.cells()[cell].corners;
    const CellNodes& nodes = cells_[cell];
    for (const auto& [from, to] : {std::pair{edge, (edge + 1) % 3}, {(edge + 1) % 3, edge}})
      edges[{corners[from], corners[to]}] = {{nodes[from], nodes[to], nodes[3 + edge]}, piece};
  }
  for (const PeriodicEdges& twins : mesh_.twins()) {
    const auto& [nodes, piece] = edges.at(twins.first);
    const bool flips =
        layout.boundary_condition_on(layout.drawing().pieces()[piece])->edge->condition ==
        BoundaryEdge::Condition::antiperiodic;
    for (int index = 0; index < 3; ++index) {
      const DofConstraint own = resolved_constraint(nodes[index]);
      const DofConstraint twin = resolved_constraint(edges.at(twins.second).first[index]);
      const double sign = own.sign * twin.sign * (flips ? -1 : 1);
      // A node that is its own negative, as at the tip of a sector, is zero.
      if (fixed_[twin.primary_dof] || (own.primary_dof == twin.primary_dof && sign < 0))
        fixed_[own.primary_dof] = true;
      if (own.primary_dof != twin.primary_dof)
        constraints_[twin.primary_dof] = {own.primary_dof, sign, true};
      constraints_[own.primary_dof].is_periodic = true;
    }
  }
  for (int node = 0; node < size(); ++node) {
    constraints_[node] = resolved_constraint(node);
    fixed_[node] = fixed_[constraints_[node].primary_dof];
  }
}

/// Builds the pattern anew, since a primary node also couples to the neighbours of its periodic
/// images.
void Space::couple_primary_dofs(Numbering& numbering) const {
  std::vector<std::vector<int>> columns(size());
  for (int node = 0; node < size(); ++node) columns[node].push_back(node);
  for (const CellNodes& nodes : cells_) {
    for (const int row : nodes) {
      for (const int column : nodes) {
        if (constraints_[row].primary_dof > constraints_[column].primary_dof)
          columns[constraints_[column].primary_dof].push_back(constraints_[row].primary_dof);
      }
    }
  }
  numbering.column_starts = {0};
  numbering.rows.clear();
  for (std::vector<int>& rows : columns) {
    std::ranges::sort(rows);
    std::ranges::unique_copy(rows, std::back_inserter(numbering.rows));
    numbering.column_starts.push_back(static_cast<int>(numbering.rows.size()));
  }
}

std::vector<Point> Space::interpolate_from_base(const std::vector<Point>& at_base,
                                                double scale) const {
  std::vector<Point> result(homes_.size());
  for (std::size_t node = 0; node < homes_.size(); ++node) {
    const auto weights = quadratic_weights(homes_[node].inside);
    const CellNodes& sources = base_->cells()[homes_[node].base].nodes;
    for (int source = 0; source < cell_nodes; ++source) {
      result[node] += scale * weights[source] * at_base[sources[source]];
    }
  }
  return result;
}

std::vector<double> Space::prolong(const Space& parent, std::span<const double> values) const {
  std::vector<double> result(size());
  for (int cell = 0; cell < cell_count(); ++cell) {
    const RefinedMesh<2>::Cell& shape = mesh_.cells()[cell];
    const RefinedMesh<2>::Cell& around = parent.mesh_.cells()[shape.parent];
    for (int node = 0; node < cell_nodes; ++node) {
      const auto weights =
          quadratic_weights(around.from_base(shape.to_base(reference_nodes[node])));
      double sum = 0;
      for (int source = 0; source < cell_nodes; ++source) {
        sum += weights[source] * values[parent.cells_[shape.parent][source]];
      }
      result[cells_[cell][node]] = fixed_[cells_[cell][node]] ? 0 : sum;
    }
  }
  return result;
}

}  // namespace fluxmap::fem::plane
