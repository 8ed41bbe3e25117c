#include "fem/mesh/3d/base_mesh.h"

#include <algorithm>
#include <numeric>
#include <set>
#include <utility>

#include "fem/mesh/3d/faces.h"

namespace fluxmap::fem::solid {
namespace {

constexpr double min_kept_quality = 1.0 / 3;  // of a cell's own when it was made
// A straight edge misses its arc by up to an eighth of the gap beside it.
constexpr double error_of_straight_edge = 0.1;
constexpr double volume_tolerance = 5e-3;

/// Six times the volume over the cube of the edges' length.
double quality_of(const Corners& corners, const std::vector<Point3>& points) {
  const auto edge = [&](int from, int to) {
    return points[corners.at(to)] - points[corners.at(from)];
  };
  double squares = 0;
  for (const auto& [from, to] : simplex_edges) squares += dot(edge(from, to), edge(from, to));
  return dot(cross(edge(0, 1), edge(0, 2)), edge(0, 3)) / std::pow(squares / 6, 1.5);
}

double determinant_at(const ShapeTable& shapes, const CellNodes& cell,
                      const std::vector<Point3>& nodes) {
  std::array<Point3, 3> along{};
  for (int node = 1; node < cell_nodes; ++node) {
    for (int axis = 0; axis < 3; ++axis)
      along.at(axis) += shapes.nodal.at(node)[axis] * (nodes[cell.at(node)] - nodes[cell[0]]);
  }
  return dot(cross(along[0], along[1]), along[2]);
}

double volume_of(const CellNodes& cell, const std::vector<Point3>& nodes) {
  double volume = 0;
  for (const ShapeTable& shapes : element().coarse_rule)
    volume += shapes.weight * determinant_at(shapes, cell, nodes);
  return volume;
}

/// Whether the map of a curved cell shrinks to less than `least` of its mean somewhere.
bool is_folded(const CellNodes& cell, const std::vector<Point3>& nodes, double least) {
  const double mean = 6 * volume_of(cell, nodes);
  const auto folds_at = [&](const ShapeTable& shapes) {
    return !(determinant_at(shapes, cell, nodes) > least * std::abs(mean));
  };
  return std::ranges::any_of(element().nodes, folds_at) ||
         std::ranges::any_of(element().fine_rule, folds_at);
}

/// Halves the cells again and again across their widest side.
void order_in_space(std::span<int> cells, const std::vector<Point3>& centres, const Box3& extent) {
  if (cells.size() < 2) return;
  Box3 box;
  for (const int cell : cells) {
    if (cells.size() < 64 || extent.distance({centres[cell], centres[cell]}) == 0)
      box.include(centres[cell]);
  }
  const Point3 size = box.high - box.low;
  const int axis = std::max({0, 1, 2}, [&](int a, int b) { return size[a] < size[b]; });
  std::ranges::sort(cells, {}, [&](int cell) { return std::pair{centres[cell][axis], cell}; });
  order_in_space(cells.first(cells.size() / 2), centres, extent);
  order_in_space(cells.subspan(cells.size() / 2), centres, extent);
}

}  // namespace

std::shared_ptr<const BaseMesh> BaseMesh::make(const Layout& layout, double accuracy) {
  const MeshSizes sizes(layout, accuracy);
  std::shared_ptr<const BaseMesh> best;
  for (int attempt = 0; attempt < meshing_attempts; ++attempt) {
    try {
      auto mesh = std::make_shared<BaseMesh>(layout, tetrahedralise(layout, sizes, attempt));
      if (!mesh->place(layout, 0))
        throw SimulationError("the mesh is not true to the shapes. Look for a sliver between them");
      if (!best || mesh->shape_error() < best->shape_error()) best = mesh;
      if (best->shape_error() < accuracy / 4) break;
    } catch (const SimulationError&) {
      if (attempt + 1 == meshing_attempts && !best) throw;
    }
  }
  return best;
}

BaseMesh::BaseMesh(const Layout& layout, Tetrahedra mesh)
    : topology_(layout.topology()), points_(std::move(mesh.points)) {
  for (const auto& [zone, index] : mesh.memberships) {
    zones_.resize(zone + 1, {layout.device().air()});
    const Solid& solid = layout.solids()[index];
    if (solid.role == Solid::Role::matter) zones_[zone].part = solid.region;
    if (solid.role == Solid::Role::bore) zones_[zone].bores.push_back(solid.region);
  }
  std::vector<Point3> centres;
  for (const Corners& corners : mesh.corners) {
    if (!(quality_of(corners, points_) > 1e-10))
      throw SimulationError("Gmsh made a flat cell. Look for a sliver in the geometry");
    Point3& centre = centres.emplace_back();
    for (const int corner : corners) centre += 0.25 * points_[corner];
  }
  std::vector<int> order(centres.size());
  std::iota(order.begin(), order.end(), 0);
  order_in_space(order, centres, layout.extent());
  std::vector<int> zones;
  for (const int cell : order) {
    corners_.push_back(mesh.corners[cell]);
    zones.push_back(mesh.zones[cell]);
  }
  number_marks_first(layout);
  add_cells(layout, zones);
  straighten_folded_cells(layout);
}

void BaseMesh::number_marks_first(const Layout& layout) {
  int count = 0;
  for (const Layout::Mark& mark : layout.marks()) {
    const auto nearest = std::ranges::min_element(
        points_, {}, [&](const Point3& point) { return norm(point - mark.place); });
    if (norm(*nearest - mark.place) > 2 * layout.tolerance())
      throw SimulationError("Gmsh lost the point of " + mark.origin.key);
    const int found = static_cast<int>(nearest - points_.begin());
    marked_.push_back(std::min(found, count));
    if (found < count) continue;
    std::swap(points_[found], points_[count]);
    for (Corners& corners : corners_) {
      for (int& corner : corners) {
        if (corner == found || corner == count) corner = found + count - corner;
      }
    }
    ++count;
  }
}

void BaseMesh::add_cells(const Layout& layout, std::span<const int> zones) {
  const int count = static_cast<int>(points_.size());
  const auto twins = match_faces(corners_, count);
  std::map<std::pair<int, int>, int> edges;
  std::vector<std::array<int, 3>> triangles;
  for (int index = 0; index < std::ssize(corners_); ++index) {
    const Corners& corners = corners_[index];
    Cell& cell = cells_.emplace_back(Cell{.zone = zones[index], .twins = twins[index]});
    std::ranges::copy(corners, cell.nodes.begin());
    for (int edge = 0; edge < std::ssize(simplex_edges); ++edge) {
      const auto [from, to] = simplex_edges.at(edge);
      const auto entry =
          edges.try_emplace(std::minmax(corners.at(from), corners.at(to)), edges.size());
      cell.nodes.at(4 + edge) = count + entry.first->second;
    }
    for (int face = 0; face < 4; ++face) {
      const int twin = cell.twins.at(face);
      if (twin < 0) add_wall(layout, index, face);
      if (twin < 0 || zones[twin / 4] < cell.zone) triangles.push_back(face_corners(corners, face));
    }
  }
  morpher_.emplace(layout, points_, corners_, edges, triangles, marked_);
}

void BaseMesh::add_wall(const Layout& layout, int cell, int face) {
  const Device& device = layout.device();
  const auto lies_in = [&](const Solid& solid) {
    return solid.role == Solid::Role::wall &&
           std::ranges::all_of(face_corners(corners_[cell], face), [&](int corner) {
             return std::ranges::any_of(layout.faces(), [&](const Face& side) {
               return side.solid == &solid &&
                      side.distance(points_[corner]) < 2 * layout.tolerance();
             });
           });
  };
  if (std::ranges::none_of(layout.solids(), lies_in))
    throw SimulationError("Gmsh's mesh has a crack between two regions");
  BoundaryCondition& wall = walls_.emplace_back(
      BoundaryCondition{cell, face, device.boundary ? device.boundary->flux : Flux::normal, -1});
  for (int index = 0; index < std::ssize(device.planes); ++index) {
    const SymmetryPlane& plane = device.planes[index];
    const auto is_in_plane = [&](int corner) {
      return std::abs(points_[corner][plane.axis] - plane.position.val()) < 2 * layout.tolerance();
    };
    if (std::ranges::all_of(face_corners(corners_[cell], face), is_in_plane))
      wall = {cell, face, plane.flux, index};
  }
}

/// Where a cylinder grazes another face, or two faces of a cell lie on it, the cell can only be
/// straight.
void BaseMesh::straighten_folded_cells(const Layout& layout) {
  std::set<int> on_magnetic_arcs;
  for (int index = 0; index < std::ssize(cells_); ++index) {
    if (!layout.device().is_magnetic(part(index))) continue;
    std::ranges::copy_if(cells_[index].nodes,
                         std::inserter(on_magnetic_arcs, on_magnetic_arcs.end()),
                         [&](int node) { return morpher_->is_bent(node); });
  }
  for (int before = 0; before != morpher_->bent_count();) {
    before = morpher_->bent_count();
    const std::optional<Placement> placement = morpher_->place(layout, 0);
    if (!placement) throw SimulationError("Gmsh's mesh does not follow the faces");
    for (Cell& cell : cells_) {
      cell.is_curved =
          std::ranges::any_of(cell.nodes, [&](int node) { return morpher_->is_bent(node); });
      if (cell.is_curved && is_folded(cell.nodes, placement->nodes, 0.05))
        morpher_->straighten(most_bent_node(cell, placement->nodes));
    }
  }
  for (const int node : on_magnetic_arcs) {
    if (!morpher_->is_bent(node))
      shape_error_ += error_of_straight_edge / static_cast<double>(on_magnetic_arcs.size());
  }
}

int BaseMesh::most_bent_node(const Cell& cell, const std::vector<Point3>& nodes) const {
  std::pair<double, int> most{-1, -1};
  for (int edge = 0; edge < std::ssize(simplex_edges); ++edge) {
    const auto [from, to] = simplex_edges.at(edge);
    const int node = cell.nodes.at(4 + edge);
    const Point3 chord_middle = 0.5 * (nodes[cell.nodes.at(from)] + nodes[cell.nodes.at(to)]);
    if (morpher_->is_bent(node)) most = std::max(most, {norm(nodes[node] - chord_middle), node});
  }
  return most.second;
}

/// This also shows whether a solid has come in across a boundary.
bool BaseMesh::holds_volumes(const Layout& layout, const std::vector<Point3>& nodes) const {
  std::vector<double> volumes(layout.device().air() + 1);
  for (int cell = 0; cell < std::ssize(cells_); ++cell)
    volumes[part(cell)] += std::pow(layout.device().unit, 3) * volume_of(cells_[cell].nodes, nodes);
  const double nothing = std::pow(layout.device().unit * layout.extent().diagonal(), 3) * 1e-12;
  return std::ranges::equal(layout.volumes(), std::span(volumes).first(layout.volumes().size()),
                            [&](const Dual& exact, double meshed) {
                              return std::abs(meshed - exact.val()) <=
                                     volume_tolerance * meshed + nothing;
                            });
}

std::optional<Placement> BaseMesh::place(const Layout& layout, int variables) const {
  if (layout.topology() != topology_) return std::nullopt;
  std::optional<Placement> placement = morpher_->place(layout, variables);
  if (!placement) return std::nullopt;
  for (std::size_t index = 0; index < cells_.size(); ++index) {
    const Corners& corners = corners_[index];
    if (!(quality_of(corners, placement->nodes) >
          min_kept_quality * quality_of(corners, points_)) ||
        (cells_[index].is_curved && is_folded(cells_[index].nodes, placement->nodes, 0.01)))
      return std::nullopt;
  }
  return holds_volumes(layout, placement->nodes) ? std::move(placement) : std::nullopt;
}

}  // namespace fluxmap::fem::solid
