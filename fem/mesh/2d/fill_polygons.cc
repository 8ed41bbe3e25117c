#include "fem/mesh/2d/fill_polygons.h"

#include <gmsh.h>

#include <algorithm>

#include "core/constants.h"
#include "core/geometry/loops.h"
#include "fem/mesh/2d/gmsh_plane.h"
#include "fem/mesh/gmsh_session.h"

namespace fluxmap::fem::plane {
namespace {

/// The loops that have an area to their left, the largest first. `links` go by their ids.
std::vector<Loop> loops_round_areas(const std::vector<Point>& points,
                                    const std::vector<Link>& links) {
  std::vector<Loop> loops = find_loops(points, links);
  std::erase_if(loops, [&](const Loop& loop) {
    return loop.links.front().from != links[loop.links.front().id].from;
  });
  return loops;
}

bool encloses(const Loop& loop, const std::vector<Point>& points, const Point& point) {
  double angle = 0;
  for (const Link& link : loop.links) {
    const Point from = points[link.from] - point;
    const Point to = points[link.to] - point;
    angle += std::atan2(cross(from, to), dot(from, to));
  }
  return std::abs(angle) > pi;
}

void describe_polygons(const PolygonSides& sides, const std::vector<Link>& links,
                       const std::vector<Loop>& loops, const GmshView& view) {
  namespace geo = gmsh::model::geo;
  for (const Point& point : sides.points) static_cast<void>(view.add_point(point));
  for (const Link& link : links) {
    const int tag = geo::addLine(link.from + 1, link.to + 1);
    if (link.id < std::ssize(sides.edges)) geo::mesh::setTransfiniteCurve(tag, 2);
  }
  std::vector<std::vector<int>> surfaces(loops.size());
  for (std::size_t index = 0; index < loops.size(); ++index) {
    std::vector<int> tags;
    for (const Link& link : loops[index].links) tags.push_back(link.id + 1);
    const Link& first = loops[index].links.front();
    const Point on_it = 0.5 * (sides.points[first.from] + sides.points[first.to]);
    std::size_t owner = index;
    for (std::size_t outer = 0; outer < loops.size() && loops[index].area < 0; ++outer) {
      if (loops[outer].area > 0 && encloses(loops[outer], sides.points, on_it)) owner = outer;
    }
    std::vector<int>& wires = surfaces[owner];
    wires.insert(owner == index ? wires.begin() : wires.end(), geo::addCurveLoop(tags));
  }
  for (const std::vector<int>& wires : surfaces) {
    if (!wires.empty()) geo::addPlaneSurface(wires);
  }
  geo::synchronize();
}

bool covers(const Triangles& mesh, double area) {
  double sum = 0;
  for (const auto& [a, b, c] : mesh.corners) {
    const double twice = cross(mesh.points[b] - mesh.points[a], mesh.points[c] - mesh.points[a]);
    if (!(twice > 0)) return false;
    sum += twice / 2;
  }
  return std::abs(sum - area) < 1e-9 * area;
}

}  // namespace

FilledPolygons fill_polygons(const PolygonSides& sides,
                             const std::function<double(const Point&)>& size_at) {
  std::vector<Link> links;
  for (const auto* group : {&sides.edges, &sides.lines}) {
    for (const auto& [from, to] : *group)
      links.push_back({from, to, 0, static_cast<int>(links.size())});
  }
  double area = 0;
  Box box;
  for (const Link& link : links) {
    area += cross(sides.points[link.from], sides.points[link.to]) / 2;
    box.include(sides.points[link.from]);
  }
  const std::vector<Loop> loops = loops_round_areas(sides.points, links);
  const GmshView view{0.5 * (box.low + box.high), box.diagonal()};
  for (int attempt = 0; true; ++attempt) {
    try {
      Triangles mesh = with_gmsh([&] {
        choose_mesher(attempt);
        describe_polygons(sides, links, loops, view);
        gmsh::model::mesh::setSizeCallback([&](int, int, double x, double y, double) {
          return size_at(view.to_drawing(x, y)) / view.size;
        });
        generate_mesh(2);
        return read_triangles(sides.points, view);
      });
      if (covers(mesh, area)) return {std::move(mesh.points), std::move(mesh.corners)};
      throw SimulationError(
          "Gmsh could not mesh the air round the moving body. Look for a part that it grazes, and "
          "give it a stop before that");
    } catch (const SimulationError&) {
      if (attempt + 1 == meshing_attempts) throw;
    }
  }
}

}  // namespace fluxmap::fem::plane
