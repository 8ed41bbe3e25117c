#include "fem/mesh/2d/triangulate.h"

#include <gmsh.h>

#include <algorithm>

#include "core/geometry/loops.h"
#include "fem/mesh/2d/divide_pieces.h"
#include "fem/mesh/2d/gmsh_plane.h"
#include "fem/mesh/gmsh_session.h"

namespace fluxmap::fem::plane {
namespace {

bool is_outer(const Arrangement::Piece& piece) {
  return piece.left == Layer::nothing || piece.right == Layer::nothing;
}

void check_is_connected(const Arrangement& drawing) {
  std::vector<Link> links;
  for (int index = 0; index < std::ssize(drawing.pieces()); ++index) {
    const Arrangement::Piece& piece = drawing.pieces()[index];
    if (is_outer(piece)) links.push_back({piece.from, piece.to, piece.curve.sweep(), index});
  }
  int islands = 0;
  for (const Loop& loop : find_loops(drawing.vertices(), links)) {
    const Link& link = loop.links.front();
    const Arrangement::Piece& piece = drawing.pieces()[link.id];
    if ((link.from == piece.from ? piece.left : piece.right) != Layer::nothing && loop.area > 0)
      ++islands;
  }
  if (islands != 1) {
    throw SimulationError(
        "the boundary, holes and symmetry planes do not enclose one connected space");
  }
}

/// One plane surface that takes the given edges as they are. Gmsh searches all nodes for each
/// entity that it is given, so the edges are bundled into a few, whatever their pieces.
void describe(const Arrangement& drawing, const Triangles& mesh, const GmshView& view) {
  namespace geo = gmsh::model::geo;
  namespace meshing = gmsh::model::mesh;
  constexpr int line_type = 1;
  Box box;
  for (const Point& point : mesh.points) box.include(point);
  for (const Point& corner : {box.low, Point{box.high.x, box.low.y}, box.high})
    static_cast<void>(view.add_point(corner));
  const int surface = geo::addPlaneSurface(
      {geo::addCurveLoop({geo::addLine(1, 2), geo::addLine(2, 3), geo::addLine(3, 1)})});
  geo::synchronize();

  // The nodes of the edges, by curve: the surface's three, and one within it.
  std::array<std::vector<std::size_t>, 4> ends;
  std::vector<bool> is_on_piece(mesh.points.size());
  for (std::size_t piece = 0, count = 0; piece < mesh.along_piece.size(); ++piece) {
    const std::vector<int>& points = mesh.along_piece[piece];
    for (std::size_t step = 1; step < points.size(); ++step) {
      auto& own = ends.at(is_outer(drawing.pieces()[piece]) ? count++ % 3 : 3);
      own.insert(own.end(), {points[step - 1] + 1UL, points[step] + 1UL});
      is_on_piece[points[step - 1]] = is_on_piece[points[step]] = true;
    }
  }
  const int inner = gmsh::model::addDiscreteEntity(1);
  std::vector<std::size_t> tags;
  std::vector<double> coordinates;
  std::vector<int> lone_points;
  for (std::size_t point = 0; point < mesh.points.size(); ++point) {
    const Point place = 1 / view.size * (mesh.points[point] - view.centre);
    if (is_on_piece[point]) {
      tags.push_back(point + 1);
      coordinates.insert(coordinates.end(), {place.x, place.y, 0});
    } else {
      meshing::addNodes(0, lone_points.emplace_back(gmsh::model::addDiscreteEntity(0)), {point + 1},
                        {place.x, place.y, 0});
    }
  }
  meshing::addNodes(1, inner, tags, coordinates);
  for (int curve = 0; curve < 4; ++curve) {
    if (!ends.at(curve).empty())
      meshing::addElementsByType(curve < 3 ? curve + 1 : inner, line_type, {}, ends.at(curve));
  }
  if (!ends[3].empty()) meshing::embed(1, {inner}, 2, surface);
  if (!lone_points.empty()) meshing::embed(0, lone_points, 2, surface);
  gmsh::option::setNumber("Mesh.MeshOnlyEmpty", 1);
}

}  // namespace

Triangles triangulate(const Layout& layout, const MeshSizes& sizes, int attempt) {
  check_is_connected(layout.drawing());
  const Box& extent = layout.extent();
  const GmshView view{0.5 * (extent.low + extent.high), extent.diagonal()};
  const double scale = 1 - 0.07 * attempt;
  Triangles mesh = divide_pieces(layout, sizes, scale);
  Triangles filled = with_gmsh([&] {
    choose_mesher(attempt);
    describe(layout.drawing(), mesh, view);
    gmsh::model::mesh::setSizeCallback([&](int, int, double x, double y, double) {
      return scale * sizes.at(view.to_drawing(x, y)) / view.size;
    });
    generate_mesh(2);
    return read_triangles(mesh.points, view);
  });
  mesh.points = std::move(filled.points);
  mesh.corners = std::move(filled.corners);
  return mesh;
}

}  // namespace fluxmap::fem::plane
