#include "fem/deal_ii/module.h"

namespace fluxmap::fem {

const plane::Element& plane::element() {
  static const Element tabulated = deal_ii().triangles.tabulate();
  return tabulated;
}

plane::ShapeTable plane::shapes_at(const Point& point) {
  return deal_ii().triangles.shapes_at(point);
}

plane::Numbering plane::number_unknowns(const std::vector<Point>& vertices,
                                        const std::vector<std::array<int, 3>>& corners) {
  return deal_ii().triangles.number_unknowns(vertices, corners);
}

const solid::Element& solid::element() {
  static const Element tabulated = deal_ii().tetrahedra.tabulate();
  return tabulated;
}

solid::Numbering solid::number_unknowns(std::span<const Point3> vertices,
                                        std::span<const Corners> corners) {
  return deal_ii().tetrahedra.number_unknowns(vertices, corners);
}

}  // namespace fluxmap::fem
