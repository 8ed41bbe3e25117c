#include "fem/plane/space.h"

#include <algorithm>
#include <utility>

namespace fluxmap::fem {

Space::Space(std::shared_ptr<const BaseMesh> base, RefinedMesh<2> mesh, const Layout& layout)
    : base_(std::move(base)), mesh_(std::move(mesh)) {
  std::vector<std::array<int, 3>> corners;
  corners.reserve(mesh_.cells().size());
  for (const RefinedMesh<2>::Cell& cell : mesh_.cells()) corners.push_back(cell.corners);
  Numbering numbering = number_unknowns(mesh_.points(), corners);
  cells_ = std::move(numbering.cells);
  matrix_ =
      std::make_unique<Cholesky>(std::move(numbering.column_starts), std::move(numbering.rows));
  homes_.resize(numbering.count);
  fixed_.resize(numbering.count);
  fix_walls(layout);
  places_.resize(cells_.size());
  for (int cell = 0; cell < cell_count(); ++cell) {
    const CellNodes& nodes = cells_[cell];
    const RefinedMesh<2>::Cell& shape = mesh_.cells()[cell];
    for (int row = 0, entry = 0; row < cell_nodes; ++row) {
      homes_[nodes[row]] = {shape.base, shape.to_base(reference_nodes[row])};
      for (int column = 0; column <= row; ++column) {
        const bool is_held = fixed_[nodes[row]] || fixed_[nodes[column]];
        places_[cell][entry++] = is_held ? -1 : matrix_->place(nodes[row], nodes[column]);
      }
    }
  }
}

void Space::fix_walls(const Layout& layout) {
  std::vector<bool> holds_potential;
  for (const Drawing::Piece& piece : layout.drawing().pieces()) {
    const auto wall = layout.wall_along(piece);
    holds_potential.push_back(wall && wall->flux == Flux::parallel);
  }
  for (int cell = 0; cell < cell_count(); ++cell) {
    const RefinedMesh<2>::Cell& shape = mesh_.cells()[cell];
    for (int edge = 0; edge < 3; ++edge) {
      const int piece = base_->cells()[shape.base].pieces.at(edge);
      if (piece < 0 || !holds_potential[piece]) continue;
      for (int node = 0; node < cell_nodes; ++node) {
        // Bisection halves reference coordinates without rounding.
        const auto shares = barycentric(shape.to_base(reference_nodes.at(node)));
        if (shares.at((edge + 2) % 3) == 0) fixed_[cells_[cell].at(node)] = true;
      }
    }
  }
  // Inside ideal iron all round, only differences of the potential have a meaning.
  if (std::ranges::count(holds_potential, true) == 0) fixed_.front() = true;
}

std::vector<Point> Space::carry(const std::vector<Point>& at_base, double scale) const {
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

}  // namespace fluxmap::fem
