#include "fem/plane/triangulate.h"

#include <gmsh.h>

#include <algorithm>

#include "fem/gmsh_session.h"

namespace fluxmap::fem {
namespace {

namespace geo = gmsh::model::geo;

/// Gmsh's tolerances are absolute, so it sees the device at the origin and of size 1.
struct GmshView {
  Point centre;
  double size;

  [[nodiscard]] int add_point(const Point& point) const {
    return geo::addPoint((point.x - centre.x) / size, (point.y - centre.y) / size, 0);
  }
  [[nodiscard]] Point to_drawing(double x, double y) const { return centre + size * Point{x, y}; }
};

bool is_outer(const Drawing::Piece& piece) {
  return piece.left == Layer::nothing || piece.right == Layer::nothing;
}

/// Gmsh's signed curve tags once round the solved part.
std::vector<int> outer_loop(const Drawing& drawing) {
  struct Link {
    int tag = 0;
    int next = 0;
  };
  std::vector<Link> links(drawing.vertices().size());
  std::size_t count = 0;
  int start = 0;
  for (int index = 0; index < std::ssize(drawing.pieces()); ++index) {
    const Drawing::Piece& piece = drawing.pieces()[index];
    if (!is_outer(piece)) continue;
    const bool forward = piece.right == Layer::nothing;
    start = forward ? piece.from : piece.to;
    links[start] = forward ? Link{index + 1, piece.to} : Link{-index - 1, piece.from};
    ++count;
  }
  std::vector<int> loop;
  for (int at = start; loop.size() < count && (loop.empty() || at != start); at = links[at].next) {
    loop.push_back(links[at].tag);
  }
  if (count == 0 || loop.size() != count || std::ranges::count(loop, 0) > 0) {
    throw SimulationError("the boundary and symmetry planes do not enclose one connected space");
  }
  return loop;
}

/// One surface with everything embedded in it. Vertex and piece `i` get the tag `i + 1`.
void describe(const Drawing& drawing, const GmshView& view) {
  std::vector<bool> on_piece(drawing.vertices().size());
  for (const Point& vertex : drawing.vertices()) static_cast<void>(view.add_point(vertex));
  std::vector<int> inner_curves;
  for (const Drawing::Piece& piece : drawing.pieces()) {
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
  const int surface = geo::addPlaneSurface({geo::addCurveLoop(outer_loop(drawing))});
  geo::synchronize();
  if (!inner_curves.empty()) gmsh::model::mesh::embed(1, inner_curves, 2, surface);
  if (!lone_points.empty()) gmsh::model::mesh::embed(0, lone_points, 2, surface);
}

Triangles read_triangles(const Drawing& drawing, const GmshView& view) {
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
    const Drawing::Piece& piece = drawing.pieces()[index];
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

Triangles triangulate(const Drawing& drawing, const MeshSizes& sizes, const Box& extent,
                      int attempt) {
  constexpr double delaunay = 5;
  constexpr double mesh_adapt = 1;
  constexpr std::array<double, meshing_attempts> jitters{1e-12, 1e-11, 1e-13, 1e-12};
  const GmshView view{0.5 * (extent.low + extent.high), extent.diagonal()};
  Triangles triangles;
  with_gmsh([&] {
    gmsh::option::setNumber("Mesh.Algorithm",
                            attempt + 1 < meshing_attempts ? delaunay : mesh_adapt);
    gmsh::option::setNumber("Geometry.Tolerance", 1e-14);
    gmsh::option::setNumber("Mesh.RandomFactor", jitters.at(attempt));
    describe(drawing, view);
    const double scale = 1 - 0.07 * attempt;
    gmsh::model::mesh::setSizeCallback([&](int, int, double x, double y, double) {
      return scale * sizes.at(view.to_drawing(x, y)) / view.size;
    });
    gmsh::model::mesh::generate(2);
    triangles = read_triangles(drawing, view);
  });
  flip_flat_triangles(triangles);
  return triangles;
}

}  // namespace fluxmap::fem
