#include <deal.II/base/polynomials_barycentric.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/grid/tria.h>

#include "fem/deal_ii/module.h"

namespace fluxmap::fem::plane {
namespace {

const dealii::FE_SimplexP<2>& quadratic_element() {
  static const dealii::FE_SimplexP<2> quadratic(2);
  return quadratic;
}

ShapeTable tabulate(const dealii::Point<2>& point, double weight) {
  ShapeTable table{weight, {point[0], point[1]}};
  for (int node = 0; node < cell_nodes; ++node) {
    const auto gradient = quadratic_element().shape_grad(node, point);
    table.nodal.at(node) = {quadratic_element().shape_value(node, point),
                            {gradient[0], gradient[1]}};
  }
  using Polynomial = dealii::BarycentricPolynomial<2>;
  const Polynomial a = Polynomial::monomial(0);
  const Polynomial b = Polynomial::monomial(1);
  const Polynomial c = Polynomial::monomial(2);
  const std::array cubics{a * b * (a - b), b * c * (b - c), c * a * (c - a), a * b * c};
  for (int bubble = 0; bubble < cell_bubbles; ++bubble) {
    const Polynomial& cubic = cubics.at(bubble);
    table.bubbles.at(bubble) = {
        cubic.value(point), {cubic.derivative(0).value(point), cubic.derivative(1).value(point)}};
  }
  return table;
}

Element tabulate_element() {
  Element result;
  const dealii::QWitherdenVincentSimplex<2> rule(3);  // exact to degree 5
  for (unsigned index = 0; index < rule.size(); ++index) {
    result.quadrature.push_back(tabulate(rule.point(index), rule.weight(index)));
  }
  for (int node = 0; node < cell_nodes; ++node) {
    result.nodes.at(node) = tabulate({reference_nodes.at(node).x, reference_nodes.at(node).y}, 0);
  }
  const dealii::QGauss<1> line(4);
  for (int edge = 0; edge < 3; ++edge) {
    for (unsigned index = 0; index < line.size(); ++index) {
      const double t = line.point(index)[0];
      const Point point =
          (1 - t) * reference_nodes.at(edge) + t * reference_nodes.at((edge + 1) % 3);
      result.edges.at(edge).push_back(tabulate({point.x, point.y}, line.weight(index)));
    }
  }
  return result;
}

Element with_inward_gradients(Element tabulated) {
  constexpr std::array<Point, 3> gradients{{{0, 1}, {-1, -1}, {1, 0}}};
  for (int edge = 0; edge < 3; ++edge) {
    for (ShapeTable& shapes : tabulated.edges.at(edge)) shapes.inward = gradients.at(edge);
  }
  return tabulated;
}

Numbering distribute_dofs(const std::vector<Point>& vertices,
                          const std::vector<std::array<int, 3>>& corners) {
  std::vector<dealii::Point<2>> points;
  points.reserve(vertices.size());
  for (const Point& vertex : vertices) points.emplace_back(vertex.x, vertex.y);
  std::vector<dealii::CellData<2>> cells(corners.size(), dealii::CellData<2>(3));
  for (std::size_t cell = 0; cell < corners.size(); ++cell) {
    std::copy(corners[cell].begin(), corners[cell].end(), cells[cell].vertices.begin());
  }
  dealii::Triangulation<2> triangulation;
  triangulation.create_triangulation(points, cells, {});
  dealii::DoFHandler<2> handler(triangulation);
  handler.distribute_dofs(quadratic_element());

  Numbering numbering{static_cast<int>(handler.n_dofs()), std::vector<CellNodes>(corners.size())};
  std::vector<dealii::types::global_dof_index> indices(cell_nodes);
  for (const auto& cell : handler.active_cell_iterators()) {
    cell->get_dof_indices(indices);
    std::copy(indices.begin(), indices.end(), numbering.cells[cell->active_cell_index()].begin());
  }
  return numbering;
}

}  // namespace
}  // namespace fluxmap::fem::plane

fluxmap::fem::DealIi::Triangles fluxmap::fem::deal_ii_triangles() {
  return {[] { return plane::with_inward_gradients(plane::tabulate_element()); },
          [](const Point& point) {
            return plane::tabulate({point.x, point.y}, 0);
          },
          plane::distribute_dofs};
}
