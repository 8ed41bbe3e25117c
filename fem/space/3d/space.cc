#include "fem/space/3d/space.h"

#include <algorithm>
#include <utility>

#include "fem/mesh/3d/faces.h"
#include "fem/parallel/ranks.h"

namespace fluxmap::fem::solid {

Space::Space(std::shared_ptr<const BaseMesh> base, RefinedMesh<3> mesh)
    : base_(std::move(base)), mesh_(std::move(mesh)) {
  std::vector<Corners> corners;
  corners.reserve(mesh_.cells().size());
  for (const auto& cell : mesh_.cells()) corners.push_back(cell.corners);
  if (std::ssize(corners) < rank_count())
    throw SimulationError("the mesh has fewer cells than there are ranks. Start fewer");
  numbering_ = number_unknowns(mesh_.points(), corners);
  faces_ = match_faces(corners, static_cast<int>(mesh_.points().size()));
  int count = size();
  for (int side = 0; side < 4 * cell_count(); ++side) {
    int& face = faces_[side / 4][side % 4];
    face = face >= 0 && face < side ? faces_[face / 4][face % 4] : count++;
  }
  fixed_.resize(count);
  mark_dirichlet_nodes();
}

void Space::mark_dirichlet_nodes() {
  std::vector<std::vector<int>> held_faces(base_->cells().size());
  for (const BaseMesh::BoundaryCondition& wall : base_->walls()) {
    if (wall.flux == Flux::normal) held_faces[wall.cell].push_back(wall.face);
  }
  for (int cell = 0; cell < cell_count(); ++cell) {
    const auto& shape = mesh_.cells()[cell];
    for (const int face : held_faces[shape.base]) {
      // Bisection halves reference coordinates without rounding.
      const auto lies_in = [&](const Point3& point) {
        return barycentric(shape.to_base(point)).at(face) == 0;
      };
      std::vector<int> corners_off;
      for (int node = 0; node < cell_nodes; ++node) {
        if (lies_in(element().nodes.at(node).point)) {
          fixed_[nodes(cell).at(node)] = true;
        } else if (node < 4) {
          corners_off.push_back(node);
        }
      }
      if (corners_off.size() == 1) fixed_[faces_[cell].at(corners_off.front())] = true;
    }
  }
  // Where no flux leaves, only differences of the potential have a meaning.
  if (std::ranges::count(base_->walls(), Flux::normal, &BaseMesh::BoundaryCondition::flux) == 0)
    fixed_[nodes(0).front()] = true;
}

std::vector<double> Space::prolong(const Space& parent, std::span<const double> values) const {
  std::vector<double> result(size());
  std::vector<bool> is_done(size());
  for (int cell = 0; cell < cell_count(); ++cell) {
    const auto& shape = mesh_.cells()[cell];
    const auto& around = parent.mesh_.cells()[shape.parent];
    for (int local = 0; local < cell_nodes; ++local) {
      const int node = nodes(cell)[local];
      if (is_done[node] || fixed_[node]) continue;
      is_done[node] = true;
      const auto weights =
          quadratic_weights(around.from_base(shape.to_base(element().nodes[local].point)));
      for (int source = 0; source < cell_nodes; ++source)
        result[node] += weights[source] * values[parent.nodes(shape.parent)[source]];
    }
  }
  return result;
}

}  // namespace fluxmap::fem::solid
