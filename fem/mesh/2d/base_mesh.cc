#include "fem/mesh/2d/base_mesh.h"

#include <algorithm>
#include <map>
#include <utility>

namespace fluxmap::fem::plane {
namespace {

constexpr double max_distortion = 3;  // ratio of a cell's stretch in two directions

std::vector<int> topology_of(const Arrangement& drawing) {
  std::vector<int> topology = drawing.marked();
  for (const Arrangement::Piece& piece : drawing.pieces()) {
    topology.insert(topology.end(), {piece.from, piece.to, static_cast<int>(piece.curve.is_arc()),
                                     std::min(piece.left, 0), std::min(piece.right, 0)});
    if (piece.left == Layer::nothing || piece.right == Layer::nothing) {
      topology.push_back(piece.sources.back().layer);
    }
  }
  return topology;
}

int part_of(const BaseMesh::Cell& cell, const Arrangement& drawing) {
  const Arrangement::Piece& piece = drawing.pieces()[cell.bordering_piece];
  return cell.is_left ? piece.left : piece.right;
}

/// Whether a curved cell turns inside out, or nearly, at a quadrature point.
bool is_folded(const CellNodes& cell, const std::vector<Point>& nodes) {
  const double straight = cross(nodes[cell[1]] - nodes[cell[0]], nodes[cell[2]] - nodes[cell[0]]);
  const auto folds_at = [&](const ShapeTable& shapes, double least) {
    Point along_first;
    Point along_second;
    for (int node = 0; node < cell_nodes; ++node) {
      along_first += shapes.nodal.at(node).gradient.x * (nodes[cell.at(node)] - nodes[cell[0]]);
      along_second += shapes.nodal.at(node).gradient.y * (nodes[cell.at(node)] - nodes[cell[0]]);
    }
    return !(cross(along_first, along_second) > least * straight);
  };
  return !(straight > 0) ||
         std::ranges::any_of(element().nodes, [&](const auto& at) { return folds_at(at, 0.01); });
}

}  // namespace

std::shared_ptr<const BaseMesh> BaseMesh::make(const Layout& layout, const SameMatter& same_matter,
                                               double accuracy) {
  const MeshSizes sizes(layout, same_matter, accuracy);
  for (int attempt = 0;; ++attempt) {
    try {
      return std::make_shared<BaseMesh>(layout.drawing(), triangulate(layout, sizes, attempt),
                                        sizes.sharp_vertices());
    } catch (const SimulationError&) {
      if (attempt + 1 == meshing_attempts) throw;
    }
  }
}

BaseMesh::BaseMesh(const Arrangement& drawing, Triangles triangles,
                   std::vector<bool> sharp_vertices)
    : triangles_(std::move(triangles)),
      sharp_vertices_(std::move(sharp_vertices)),
      topology_(topology_of(drawing)) {
  std::vector<bool> is_used(triangles_.points.size());
  for (const auto& corners : triangles_.corners) {
    const Point first = triangles_.points[corners[1]] - triangles_.points[corners[0]];
    const Point second = triangles_.points[corners[2]] - triangles_.points[corners[0]];
    if (cross(first, second) < 1e-9 * norm(first) * norm(second)) {
      throw SimulationError("Gmsh made a flat triangle. Look for a sliver in the geometry");
    }
    for (const int corner : corners) is_used[corner] = true;
  }
  if (std::ranges::count(is_used, false) > 0) throw SimulationError("Gmsh left a hole in the mesh");
  add_edges(drawing);
  straighten_folded_cells(drawing);
  std::vector<bool> is_guided(is_used.size());
  std::fill_n(is_guided.begin(), vertex_count(), true);
  for (const CurveNode& curve_node : corner_curve_nodes_) is_guided[curve_node.node] = true;
  extension_.emplace(triangles_.points, triangles_.corners, std::move(is_guided));
}

void BaseMesh::add_edges(const Arrangement& drawing) {
  struct Side {
    int cell, edge;
  };
  std::map<std::pair<int, int>, Side> left_side;
  std::vector<std::array<int, 3>> neighbours(triangles_.corners.size(), {-1, -1, -1});
  for (const auto& corners : triangles_.corners) {
    const int index = static_cast<int>(cells_.size());
    Cell& cell = cells_.emplace_back();
    for (int edge = 0; edge < 3; ++edge) {
      const int from = cell.nodes.at(edge) = corners.at(edge);
      const int to = corners.at((edge + 1) % 3);
      left_side[{from, to}] = {index, edge};
      if (const auto twin = left_side.find({to, from}); twin != left_side.end()) {
        cell.nodes.at(3 + edge) = cells_[twin->second.cell].nodes.at(3 + twin->second.edge);
        neighbours[index].at(edge) = twin->second.cell;
        neighbours[twin->second.cell].at(twin->second.edge) = index;
      } else {
        cell.nodes.at(3 + edge) = static_cast<int>(triangles_.points.size() + edges_.size());
        edges_.push_back({from, to});
      }
    }
  }
  for (int index = 0; index < std::ssize(drawing.pieces()); ++index) {
    const Arrangement::Piece& piece = drawing.pieces()[index];
    const auto claim = [&](int from, int to, bool is_left) {
      if ((is_left ? piece.left : piece.right) == Layer::nothing) return -1;
      const auto side = left_side.find({from, to});
      if (side == left_side.end()) throw SimulationError("Gmsh's mesh does not follow an edge");
      Cell& cell = cells_[side->second.cell];
      cell.bordering_piece = index;
      cell.is_left = is_left;
      cell.pieces.at(side->second.edge) = index;
      return cell.nodes.at(3 + side->second.edge);
    };
    const std::vector<int>& points = triangles_.along_piece[index];
    double before = 0;
    for (std::size_t step = 1; step < points.size(); ++step) {
      const double t = piece.curve.nearest(triangles_.points[points[step]]);
      const int middle = std::max(claim(points[step - 1], points[step], true),
                                  claim(points[step], points[step - 1], false));
      if (step + 1 < points.size()) corner_curve_nodes_.push_back({points[step], index, t});
      if (piece.curve.is_arc()) middle_curve_nodes_.push_back({middle, index, (before + t) / 2});
      before = t;
    }
  }
  spread_parts(drawing, neighbours);
}

/// Floods each part inwards from its pieces, which also proves that the mesh has no gap.
void BaseMesh::spread_parts(const Arrangement& drawing,
                            const std::vector<std::array<int, 3>>& neighbours) {
  std::vector<int> front;
  for (int cell = 0; cell < std::ssize(cells_); ++cell) {
    if (cells_[cell].bordering_piece >= 0) front.push_back(cell);
  }
  while (!front.empty()) {
    const int cell = front.back();
    front.pop_back();
    for (int edge = 0; edge < 3; ++edge) {
      if (cells_[cell].pieces.at(edge) >= 0) continue;
      const int next = neighbours[cell].at(edge);
      if (next >= 0 && cells_[next].bordering_piece < 0) {
        cells_[next].bordering_piece = cells_[cell].bordering_piece;
        cells_[next].is_left = cells_[cell].is_left;
        front.push_back(next);
      } else if (next < 0 || part_of(cells_[next], drawing) != part_of(cells_[cell], drawing)) {
        throw SimulationError("Gmsh's mesh does not keep the regions apart");
      }
    }
  }
}

/// Where an arc grazes another edge, the cell in the cusp can only be straight.
void BaseMesh::straighten_folded_cells(const Arrangement& drawing) {
  for (std::size_t before = 0; before != middle_curve_nodes_.size();) {
    before = middle_curve_nodes_.size();
    std::vector<Point> nodes = triangles_.points;
    for (const auto& [from, to] : edges_) nodes.push_back(0.5 * (nodes[from] + nodes[to]));
    for (const CurveNode& curve_node : middle_curve_nodes_) {
      nodes[curve_node.node] = drawing.pieces()[curve_node.piece].curve.at(curve_node.t);
    }
    for (const Cell& cell : cells_) {
      if (!is_folded(cell.nodes, nodes)) continue;
      std::erase_if(middle_curve_nodes_, [&](const CurveNode& curve_node) {
        return std::ranges::count(cell.nodes, curve_node.node);
      });
    }
  }
}

bool BaseMesh::is_sound(const Cell& cell, const std::vector<Point>& nodes) const {
  const auto edge = [&](const std::vector<Point>& points, int corner) {
    return points[cell.nodes.at(corner)] - points[cell.nodes[0]];
  };
  const Point first = edge(triangles_.points, 1);
  const Point second = edge(triangles_.points, 2);
  // The columns of the map from the cell as it was made, times its doubled area.
  const Point x_image = second.y * edge(nodes, 1) - first.y * edge(nodes, 2);
  const Point y_image = first.x * edge(nodes, 2) - second.x * edge(nodes, 1);
  const bool is_straight = std::ranges::max(cell.pieces) < 0 || middle_curve_nodes_.empty();
  return dot(x_image, x_image) + dot(y_image, y_image) <
             (max_distortion + 1 / max_distortion) * cross(x_image, y_image) &&
         (is_straight || !is_folded(cell.nodes, nodes));
}

std::optional<BaseMesh::Placement> BaseMesh::place(const Arrangement& drawing,
                                                   const ArrangementMotion& motion,
                                                   int variables) const {
  if (topology_of(drawing) != topology_) return std::nullopt;
  const auto project_to_geometry = [&](const CurveNode& curve_node) {
    const Arrangement::Piece& piece = drawing.pieces()[curve_node.piece];
    return point_on_arc(motion.vertices[piece.from], motion.vertices[piece.to],
                        motion.sweeps[curve_node.piece], curve_node.t);
  };
  // Field 0 is the shift since the mesh was made; the others are the velocities.
  const auto component = [](const MovingPoint& point, int field) {
    return field == 0 ? place_of(point) : Point{point.x.dx(field - 1), point.y.dx(field - 1)};
  };
  const std::size_t count = triangles_.points.size();
  std::vector<double> fields(2 * count * (variables + 1));
  const auto guide = [&](int node, const MovingPoint& point) {
    for (int field = 0; field <= variables; ++field) {
      const Point shift =
          component(point, field) - (field == 0 ? triangles_.points[node] : Point{});
      fields[2 * count * field + node] = shift.x;
      fields[2 * count * field + count + node] = shift.y;
    }
  };
  for (int vertex = 0; vertex < vertex_count(); ++vertex) guide(vertex, motion.vertices[vertex]);
  for (const CurveNode& curve_node : corner_curve_nodes_)
    guide(curve_node.node, project_to_geometry(curve_node));
  extension_->fill(fields);

  std::vector<std::vector<Point>> placed(variables + 1);
  for (int field = 0; field <= variables; ++field) {
    std::vector<Point>& nodes = placed[field];
    for (std::size_t node = 0; node < count; ++node) {
      const Point shift{fields[2 * count * field + node], fields[2 * count * field + count + node]};
      nodes.push_back(field == 0 ? triangles_.points[node] + shift : shift);
    }
    for (const auto& [from, to] : edges_) nodes.push_back(0.5 * (nodes[from] + nodes[to]));
  }
  for (const CurveNode& curve_node : middle_curve_nodes_) {
    const MovingPoint point = project_to_geometry(curve_node);
    for (int field = 0; field <= variables; ++field)
      placed[field][curve_node.node] = component(point, field);
  }
  if (!std::ranges::all_of(cells_, [&](const Cell& cell) { return is_sound(cell, placed[0]); })) {
    return std::nullopt;
  }
  std::vector<int> parts(cells_.size());
  std::ranges::transform(cells_, parts.begin(),
                         [&](const Cell& cell) { return part_of(cell, drawing); });
  return Placement{placed[0], std::move(parts), {placed.begin() + 1, placed.end()}};
}

}  // namespace fluxmap::fem::plane
