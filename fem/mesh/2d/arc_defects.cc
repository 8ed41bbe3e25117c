// An arc of radius R and angle a encloses the area R^2 (a - sin a) / 2 with its chord c. A parabola
// whose middle lies h off that chord encloses 2 c h / 3.

#include "fem/mesh/2d/arc_defects.h"

#include <algorithm>
#include <cmath>

namespace fluxmap::fem::plane {

ArcDefects find_arc_defects(const BaseMesh& mesh, const Arrangement& drawing,
                            const std::vector<Point>& nodes) {
  ArcDefects defects{std::vector<Point>(nodes.size())};
  for (const BaseMesh::Cell& cell : mesh.cells()) {
    for (int edge = 0; edge < 3; ++edge) {
      const int piece = cell.pieces.at(edge);
      if (piece < 0 || !drawing.pieces()[piece].curve.is_arc()) continue;
      const Curve& arc = drawing.pieces()[piece].curve;
      const Point& from = nodes[cell.nodes.at(edge)];
      const Point& to = nodes[cell.nodes.at((edge + 1) % 3)];
      const double chord = norm(to - from);
      const double angle = 2 * std::asin(std::min(1.0, chord / (2 * arc.radius())));
      const double height = 0.75 * arc.radius() * arc.radius() * (angle - std::sin(angle)) / chord;
      const Point middle = 0.5 * (from + to);
      const Point outward = 1 / norm(middle - arc.centre()) * (middle - arc.centre());
      const int node = cell.nodes.at(3 + edge);
      const double shift = height - dot(nodes[node] - middle, outward);
      defects.shifts[node] = shift * outward;
      defects.largest = std::max(defects.largest, std::abs(shift) / chord);
    }
  }
  return defects;
}

}  // namespace fluxmap::fem::plane
