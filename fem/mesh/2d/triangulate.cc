#include "fem/mesh/2d/triangulate.h"

#include <gmsh.h>

#include <algorithm>

#include "core/geometry/loops.h"
#include "fem/mesh/2d/gmsh_plane.h"
#include "fem/mesh/gmsh_session.h"

namespace fluxmap::fem::plane {
namespace {

namespace geo = gmsh::model::geo;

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
  gmsh::option::setNumber("Geometry.Tolerance", gmsh_geometry_tolerance);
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

void order_along_pieces(const Arrangement& drawing, Triangles& mesh) {
  for (std::size_t index = 0; index < drawing.pieces().size(); ++index) {
    const Arrangement::Piece& piece = drawing.pieces()[index];
    std::vector<int>& points = mesh.along_piece[index];
    std::ranges::sort(points, {}, [&](int p) { return piece.curve.nearest(mesh.points[p]); });
    points.insert(points.begin(), piece.from);
    points.push_back(piece.to);
  }
}

}  // namespace

Triangles triangulate(const Layout& layout, const MeshSizes& sizes, int attempt) {
  const Arrangement& drawing = layout.drawing();
  const Box& extent = layout.extent();
  const GmshView view{0.5 * (extent.low + extent.high), extent.diagonal()};
  Triangles triangles = with_gmsh([&] {
    choose_mesher(attempt);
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
    return read_triangles(drawing.vertices(), 0, drawing.pieces().size(), view);
  });
  order_along_pieces(drawing, triangles);
  triangles.twins = twins_of(layout.periodic_pairs(), triangles);
  return triangles;
}

}  // namespace fluxmap::fem::plane
