#include "fem/mesh/2d/gmsh_plane.h"

#include <gmsh.h>

#include <algorithm>
#include <numeric>

namespace fluxmap::fem::plane {
namespace {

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

int GmshView::add_point(const Point& point) const {
  return gmsh::model::geo::addPoint((point.x - centre.x) / size, (point.y - centre.y) / size, 0);
}

void choose_mesher(int attempt) {
  constexpr double delaunay = 5;
  constexpr double mesh_adapt = 1;
  constexpr std::array<double, meshing_attempts> jitters{1e-12, 1e-11, 1e-13, 1e-12};
  gmsh::option::setNumber("Mesh.Algorithm", attempt + 1 < meshing_attempts ? delaunay : mesh_adapt);
  gmsh::option::setNumber("Geometry.Tolerance", gmsh_geometry_tolerance);
  gmsh::option::setNumber("Mesh.Renumber", 0);
  gmsh::option::setNumber("Mesh.RandomFactor", jitters.at(attempt));
}

Triangles read_triangles(std::span<const Point> given, const GmshView& view) {
  Triangles result;
  result.points.assign(given.begin(), given.end());
  std::vector<int> point_of_tag(given.size() + 1);
  std::iota(point_of_tag.begin(), point_of_tag.end(), -1);
  for (const int dimension : {1, 2}) {
    std::vector<std::size_t> tags;
    std::vector<double> coordinates;
    std::vector<double> unused;
    gmsh::model::mesh::getNodes(tags, coordinates, unused, dimension, -1, false, false);
    for (std::size_t node = 0; node < tags.size(); ++node) {
      if (tags[node] <= given.size()) continue;
      point_of_tag.resize(std::max(point_of_tag.size(), tags[node] + 1), -1);
      point_of_tag[tags[node]] = static_cast<int>(result.points.size());
      result.points.push_back(view.to_drawing(coordinates[3 * node], coordinates[3 * node + 1]));
    }
  }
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
  // Gmsh turns them all one way, by the first edge of the boundary.
  double area = 0;
  for (const auto& [a, b, c] : result.corners)
    area += cross(result.points[b] - result.points[a], result.points[c] - result.points[a]);
  for (auto& corners : result.corners) {
    if (area < 0) std::swap(corners[1], corners[2]);
  }
  flip_flat_triangles(result);
  return result;
}

}  // namespace fluxmap::fem::plane
