#include "fem/mesh/2d/triangulate.h"

#include <gmsh.h>

#include <algorithm>

#include "core/geometry/loops.h"
#include "fem/mesh/gmsh_session.h"

namespace fluxmap::fem::plane {
namespace {

namespace geo = gmsh::model::geo;

constexpr double geometry_tolerance = 1e-14;

/// Gmsh's tolerances are absolute, so it sees the device at the origin and of size 1.
struct GmshView {
  Point centre;
  double size;

  [[nodiscard]] int add_point(const Point& point) const {
    return geo::addPoint((point.x - centre.x) / size, (point.y - centre.y) / size, 0);
  }
  [[nodiscard]] Point to_drawing(double x, double y) const { return centre + size * Point{x, y}; }
};

bool is_outer(const Arrangement::Piece& piece) {
  return piece.left == Layer::nothing || piece.right == Layer::nothing;
}

/// Gmsh's signed curve tags once round the solved part, and then round each hole in it.
std::vector<std::vector<int>> outer_loops(const Arrangement& drawing) {
  std::vector<Link> links;
  for (int index = 0; index < std::ssize(drawing.pieces()); ++index) {
    const Arrangement::Piece& piece = drawing.pieces()[index];
    if (is_outer(piece)) links.push_back({piece.from, piece.to, piece.curve.sweep(), index});
  }
  std::vector<std::vector<int>> loops;
  int islands = 0;
  for (const Loop& loop : find_loops(drawing.vertices(), links)) {
    std::vector<int> tags;
    for (const Link& link : loop.links)
      tags.push_back(link.from == drawing.pieces()[link.id].from ? link.id + 1 : -link.id - 1);
    const Arrangement::Piece& piece = drawing.pieces()[loop.links.front().id];
    if ((tags.front() > 0 ? piece.left : piece.right) == Layer::nothing) continue;
    islands += loop.area > 0 ? 1 : 0;
    loops.push_back(std::move(tags));
  }
  if (islands != 1) {
    throw SimulationError(
        "the boundary, holes and symmetry planes do not enclose one connected space");
  }
  return loops;
}

/// One surface with everything embedded in it. Vertex and piece `i` get the tag `i + 1`.
void describe(const Arrangement& drawing, const GmshView& view) {
  std::vector<bool> on_piece(drawing.vertices().size());
  for (const Point& vertex : drawing.vertices()) static_cast<void>(view.add_point(vertex));
  std::vector<int> inner_curves;
  for (const Arrangement::Piece& piece : drawing.pieces()) {
    on_piece[piece.from] = on_piece[piece.to] = true;
    const int tag =
        piece.curve.is_arc()
            ? geo::addCircleArc(piece.from + 1, view.add_point(piece.curve.centre()), piece.to + 1)
            : geo::addLine(piece.from + 1, piece.to + 1);
    if (!is_outer(piece)) inner_curves.push_back(tag);
  }
  std::vector<int> lone_points;
  for (int vertex = 0; vertex < std::ssize(on_piece); ++vertex) {
    if (!on_piece[vertex]) lone_points.push_back(vertex + 1);
  }
  std::vector<int> wires;
  for (const std::vector<int>& loop : outer_loops(drawing))
    wires.push_back(geo::addCurveLoop(loop));
  const int surface = geo::addPlaneSurface(wires);
  geo::synchronize();
  if (!inner_curves.empty()) gmsh::model::mesh::embed(1, inner_curves, 2, surface);
  if (!lone_points.empty()) gmsh::model::mesh::embed(0, lone_points, 2, surface);
}

/// Has Gmsh copy the nodes of each periodic pair's first piece to its second.
void join_periodic_edges(std::span<const PeriodicPair> periodic_pairs, const GmshView& view) {
  gmsh::option::setNumber("Geometry.Tolerance", 1e-5);
  for (const PeriodicPair& seam : periodic_pairs) {
    const Point turn = place_of(seam.map.turn);
    const Point shift = 1 / view.size * (seam.map(view.centre) - view.centre);
    gmsh::model::mesh::setPeriodic(
        1, {seam.second + 1}, {seam.first + 1},
        {turn.x, -turn.y, 0, shift.x, turn.y, turn.x, 0, shift.y, 0, 0, 1, 0, 0, 0, 0, 1});
  }
  gmsh::option::setNumber("Geometry.Tolerance", geometry_tolerance);
}

std::vector<PeriodicEdges> twins_of(std::span<const PeriodicPair> periodic_pairs,
                                    const Triangles& triangles) {
  std::vector<PeriodicEdges> twins;
  for (const PeriodicPair& seam : periodic_pairs) {
    const std::vector<int>& first = triangles.along_piece[seam.first];
    std::vector<int> second = triangles.along_piece[seam.second];
    if (first.size() != second.size()) throw SimulationError("Gmsh meshed periodic edges unlike");
    if (seam.is_reversed) std::ranges::reverse(second);
    for (std::size_t step = 1; step < first.size(); ++step)
      twins.push_back({{first[step - 1], first[step]}, {second[step - 1], second[step]}});
  }
  return twins;
}

Triangles read_triangles(const Arrangement& drawing, const GmshView& view) {
  Triangles result;
  std::vector<int> point_of_tag;
  const auto read_nodes = [&](int dimension, int entity) {
    std::vector<std::size_t> tags;
    std::vector<double> coordinates;
    std::vector<double> unused;
    gmsh::model::mesh::getNodes(tags, coordinates, unused, dimension, entity, false, false);
    std::vector<int> points;
    for (std::size_t node = 0; node < tags.size(); ++node) {
      points.push_back(static_cast<int>(result.points.size()));
      point_of_tag.resize(std::max(point_of_tag.size(), tags[node] + 1), -1);
      point_of_tag[tags[node]] = points.back();
      result.points.push_back(view.to_drawing(coordinates[3 * node], coordinates[3 * node + 1]));
    }
    return points;
  };
  for (int vertex = 0; vertex < std::ssize(drawing.vertices()); ++vertex) {
    if (read_nodes(0, vertex + 1).size() != 1) throw SimulationError("Gmsh lost a corner");
    result.points.back() = drawing.vertices()[vertex];
  }
  for (int index = 0; index < std::ssize(drawing.pieces()); ++index) {
    const Arrangement::Piece& piece = drawing.pieces()[index];
    std::vector<int> points = read_nodes(1, index + 1);
    std::ranges::sort(points, {}, [&](int p) { return piece.curve.nearest(result.points[p]); });
    points.insert(points.begin(), piece.from);
    points.push_back(piece.to);
    result.along_piece.push_back(std::move(points));
  }
  read_nodes(2, -1);
  constexpr int triangle_type = 2;
  std::vector<std::size_t> elements;
  std::vector<std::size_t> nodes;
  gmsh::model::mesh::getElementsByType(triangle_type, elements, nodes);
  for (std::size_t first = 0; first < nodes.size(); first += 3) {
    result.corners.push_back({point_of_tag.at(nodes[first]), point_of_tag.at(nodes[first + 1]),
                              point_of_tag.at(nodes[first + 2])});
    if (std::ranges::min(result.corners.back()) < 0)
      throw SimulationError("Gmsh lost a point of the mesh");
  }
  return result;
}

/// Gmsh jitters the points, and so can make a triangle of three that lie on one line. Flipping its
/// long edge, which passes through the middle one, removes it.
void flip_flat_triangles(Triangles& mesh) {
  const auto long_edge_if_flat = [&](const std::array<int, 3>& corners) {
    for (int edge = 0; edge < 3; ++edge) {
      const Point& middle = mesh.points.at(corners.at((edge + 2) % 3));
      const Point back = mesh.points.at(corners.at(edge)) - middle;
      const Point ahead = mesh.points.at(corners.at((edge + 1) % 3)) - middle;
      if (std::abs(cross(back, ahead)) < -1e-7 * dot(back, ahead)) return edge;
    }
    return -1;
  };
  for (int pass = 0, flips = 1; flips > 0 && pass < 100; ++pass) {
    flips = 0;
    for (auto& flat : mesh.corners) {
      const int edge = long_edge_if_flat(flat);
      if (edge < 0) continue;
      std::rotate(flat.begin(), flat.begin() + edge, flat.end());
      const auto other = std::ranges::find_if(mesh.corners, [&](const auto& corners) {
        return &corners != &flat &&
               std::ranges::count(corners, flat[0]) + std::ranges::count(corners, flat[1]) == 2;
      });
      if (other == mesh.corners.end() || long_edge_if_flat(*other) >= 0) continue;

      std::array second = *other;
      std::ranges::replace(second, flat[0], flat[2]);
      std::ranges::replace(*other, flat[1], flat[2]);
      flat = second;
      ++flips;
    }
  }
}

}  // namespace

Triangles triangulate(const Layout& layout, const MeshSizes& sizes, int attempt) {
  const Arrangement& drawing = layout.drawing();
  const Box& extent = layout.extent();
  constexpr double delaunay = 5;
  constexpr double mesh_adapt = 1;
  constexpr std::array<double, meshing_attempts> jitters{1e-12, 1e-11, 1e-13, 1e-12};
  const GmshView view{0.5 * (extent.low + extent.high), extent.diagonal()};
  Triangles triangles;
  with_gmsh([&] {
    gmsh::option::setNumber("Mesh.Algorithm",
                            attempt + 1 < meshing_attempts ? delaunay : mesh_adapt);
    gmsh::option::setNumber("Geometry.Tolerance", geometry_tolerance);
    gmsh::option::setNumber("Mesh.RandomFactor", jitters.at(attempt));
    describe(drawing, view);
    join_periodic_edges(layout.periodic_pairs(), view);
    const double scale = 1 - 0.07 * attempt;
    gmsh::model::mesh::setSizeCallback([&](int dimension, int tag, double x, double y, double) {
      const Point point = view.to_drawing(x, y);
      double size = sizes.at(point);
      for (const PeriodicPair& seam : layout.periodic_pairs()) {
        if (dimension == 1 && tag == seam.first + 1)
          size = std::min(size, sizes.at(seam.map(point)));
      }
      return scale * size / view.size;
    });
    generate_mesh(2);
    triangles = read_triangles(drawing, view);
  });
  flip_flat_triangles(triangles);
  triangles.twins = twins_of(layout.periodic_pairs(), triangles);
  return triangles;
}

}  // namespace fluxmap::fem::plane
