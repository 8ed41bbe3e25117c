#include "fem/physics/transient_2d/rigid_mesh.h"

#include <algorithm>

namespace fluxmap::fem::plane::transient {
namespace {

using Owner = RigidMesh::Owner;

class RigidMeshBuilder {
 public:
  RigidMeshBuilder(const Mapping<double>& mapping, const std::vector<Owner>& owners,
                   RigidMesh& mesh)
      : mapping_(&mapping),
        space_(mapping.space),
        owners_(&owners),
        mesh_(&mesh),
        copies_(space_->size(), {-1, -1}),
        cells_at_(space_->size(), {-1, -1}) {}

  void build() {
    Box body;
    for (int cell = 0; cell < space_->cell_count(); ++cell) {
      const CellNodes& nodes = space_->nodes(cell);
      for (int edge = 0; edge < 3; ++edge) {
        auto& [first, second] = cells_at_[nodes.at(3 + edge)];
        (first < 0 ? first : second) = cell;
      }
      if (owner_of(cell) == Owner::band) continue;
      FieldCell own{{}, mapping_->part(cell), cell, owner_of(cell) == Owner::body};
      std::ranges::transform(nodes, own.nodes.begin(),
                             [&](int node) { return copy_of(node, owner_of(cell)); });
      for (int node = 0; node < cell_nodes && own.is_in_body; ++node)
        body.include(mapping_->nodes[nodes.at(node)]);
      mesh_->cells.push_back(own);
    }
    for (int cell = 0; cell < space_->cell_count(); ++cell) {
      for (int edge = 0; edge < 3; ++edge) add_edge(cell, edge, body);
    }
    for (int node = 0; node < std::ssize(mesh_->nodes); ++node) {
      Space::DofConstraint tie = space_->tie(mesh_->sources[node]);
      tie.primary_dof = tie.is_periodic ? copies_[tie.primary_dof][0] : node;
      mesh_->ties.push_back(tie);
    }
  }

 private:
  [[nodiscard]] Owner owner_of(int cell) const {
    return (*owners_)[space_->mesh().cells()[cell].base];
  }

  int copy_of(int node, Owner owner) {
    int& copy = copies_[node].at(owner == Owner::body ? 1 : 0);
    if (copy >= 0) return copy;
    mesh_->nodes.push_back(mapping_->nodes[node]);
    mesh_->sources.push_back(node);
    mesh_->is_on_body.push_back(owner == Owner::body);
    mesh_->is_dirichlet.push_back(space_->is_dirichlet(node));
    return copy = static_cast<int>(mesh_->nodes.size()) - 1;
  }

  void add_edge(int cell, int edge, const Box& body) {
    const CellNodes& nodes = space_->nodes(cell);
    const int from = nodes.at(edge);
    const int to = nodes.at((edge + 1) % 3);
    const int middle = nodes.at(3 + edge);
    const int other = cells_at_[middle].at(cells_at_[middle][0] == cell ? 1 : 0);
    const Owner owner = owner_of(cell);
    if (other >= 0 && owner != Owner::band && owner_of(other) != owner)
      mesh_->band_edges.push_back(
          {copy_of(to, owner), copy_of(from, owner), copy_of(middle, owner), cell});
    if (other >= 0 || owner == Owner::stator || add_slideway(from, to, middle, body)) return;
    mesh_->band_edges.push_back(
        {copy_of(from, owner), copy_of(to, owner), copy_of(middle, owner), cell});
  }

  /// Returns whether this edge of the boundary lies on one.
  bool add_slideway(int from, int to, int middle, const Box& body) {
    const BodyPath& path = mesh_->path;
    const auto is_at = [&](int node, double level) {
      return std::abs(path.across(mapping_->nodes[node]) - level) < 1e-7 * body.diagonal();
    };
    const auto is_along = [&](double level) {
      return is_at(from, level) && is_at(to, level) && is_at(middle, level);
    };
    for (const double level : {path.across(body.low), path.across(body.high)}) {
      if (path.is_rotation || !is_along(level)) continue;
      if (std::ranges::count(mesh_->slideways, level, &RigidMesh::Slideway::level) == 0)
        mesh_->slideways.push_back({level, space_->is_dirichlet(middle)});
      return true;
    }
    return false;
  }

  const Mapping<double>* mapping_;
  const Space* space_;
  const std::vector<Owner>* owners_;
  RigidMesh* mesh_;
  /// By node of the space: its copies in the stator and in the body, and the cells of its edge.
  std::vector<std::array<int, 2>> copies_, cells_at_;
};

}  // namespace

RigidMesh::RigidMesh(const Mapping<double>& mapping, const std::vector<Owner>& owners,
                     const BodyPath& body_path)
    : path(body_path) {
  RigidMeshBuilder(mapping, owners, *this).build();
}

}  // namespace fluxmap::fem::plane::transient
