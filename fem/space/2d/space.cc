#include "fem/space/2d/space.h"

#include <algorithm>
#include <map>
#include <utility>

#include "fem/linalg/sparsity.h"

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
  is_moving_.resize(numbering.count);
  if (layout.slideway()) cut_along_slideway(layout);
  homes_.resize(is_moving_.size());
  fixed_.resize(is_moving_.size());
  constraints_.reserve(size());
  for (int node = 0; node < size(); ++node) constraints_.push_back({node});
  const std::vector<BoundaryFace> walls = faces_on(layout, [&](const Arrangement::Piece& piece) {
    return layout.boundary_condition_on(piece).has_value();
  });
  mark_dirichlet_nodes(layout, walls);
  if (!mesh_.twins().empty()) constrain_periodic_nodes(layout, walls);
  for (int cell = 0; cell < cell_count(); ++cell) {
    const RefinedMesh<2>::Cell& shape = mesh_.cells()[cell];
    for (int node = 0; node < cell_nodes; ++node)
      homes_[cells_[cell][node]] = {shape.base, shape.to_base(reference_nodes[node])};
  }
}

template <class IsWanted>
std::vector<Space::BoundaryFace> Space::faces_on(const Layout& layout, IsWanted is_wanted) const {
  std::vector<BoundaryFace> walls;
  for (int cell = 0; cell < cell_count(); ++cell) {
    const RefinedMesh<2>::Cell& shape = mesh_.cells()[cell];
    for (int side = 0; side < 3; ++side) {
      const int piece = base_->cells()[shape.base].pieces.at(side);
      if (piece < 0 || !is_wanted(layout.drawing().pieces()[piece])) continue;
      if (const auto edge = edge_on_side(shape, side)) walls.push_back({cell, *edge, piece});
    }
  }
  return walls;
}

void Space::cut_along_slideway(const Layout& layout) {
  const auto& pieces = layout.drawing().pieces();
  std::vector<std::array<bool, 2>> sides;
  sides.reserve(pieces.size());
  for (const Arrangement::Piece& piece : pieces)
    sides.push_back({layout.moves_beside(piece, false), layout.moves_beside(piece, true)});
  const auto moves = [&](int cell) {
    const BaseMesh::Cell& base = base_->cells()[mesh_.cells()[cell].base];
    return sides[base.bordering_piece].at(base.is_left ? 1 : 0);
  };
  sliding_edges_ = faces_on(layout, std::bind_front(&Layout::is_on_slideway, &layout));
  std::vector<int> copies(is_moving_.size(), -1);
  for (const auto& [cell, edge, piece] : sliding_edges_) {
    for (const int node :
         {cells_[cell][edge], cells_[cell][(edge + 1) % 3], cells_[cell][3 + edge]}) {
      if (copies[node] >= 0) continue;
      copies[node] = static_cast<int>(is_moving_.size());
      is_moving_.push_back(true);
    }
  }
  for (int cell = 0; cell < cell_count(); ++cell) {
    if (!moves(cell)) continue;
    for (int& node : cells_[cell]) {
      if (copies[node] >= 0) node = copies[node];
      is_moving_[node] = true;
    }
  }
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
  if (layout.potential_floats())
    fixed_[std::find(is_moving_.begin(), is_moving_.end(), false) - is_moving_.begin()] = true;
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

SparsityPattern Space::pattern() const {
  std::vector<CellNodes> primaries = cells_;
  for (CellNodes& nodes : primaries) {
    for (int& node : nodes) node = constraints_[node].primary_dof;
  }
  return pattern_of_cells(size(), primaries);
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

std::vector<double> Space::restrict(const Space& fine, std::span<const double> values) const {
  std::vector<double> result(size());
  for (int node = 0; node < fine.size(); ++node) {
    const auto& [base, inside] = fine.homes_[node];
    for (int own = 0; own < cell_nodes; ++own) {
      if (norm(inside - reference_nodes[own]) == 0) result[cells_[base][own]] = values[node];
    }
  }
  return result;
}

}  // namespace fluxmap::fem::plane
