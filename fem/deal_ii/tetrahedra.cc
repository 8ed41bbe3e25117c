#include <deal.II/base/polynomials_barycentric.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/distributed/fully_distributed_tria.h>
#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/grid/tria_description.h>

#include "fem/deal_ii/module.h"
#include "fem/parallel/ranks.h"

namespace fluxmap::fem::solid {
namespace {

const dealii::FE_SimplexP<3>& quadratic_element() {
  static const dealii::FE_SimplexP<3> quadratic(2);
  return quadratic;
}

ShapeTable tabulate(const dealii::Point<3>& point, double weight) {
  ShapeTable table{weight, {point[0], point[1], point[2]}};
  for (int node = 0; node < cell_nodes; ++node) {
    const auto gradient = quadratic_element().shape_grad(node, point);
    table.values.at(node) = quadratic_element().shape_value(node, point);
    table.nodal.at(node) = {gradient[0], gradient[1], gradient[2]};
  }
  using Polynomial = dealii::BarycentricPolynomial<3>;
  const auto fraction = [](int corner) { return Polynomial::monomial(corner % 4); };
  std::vector<Polynomial> cubics;
  cubics.reserve(cell_bubbles);
  for (const auto& [from, to] : simplex_edges)
    cubics.push_back(fraction(from) * fraction(to) * (fraction(from) - fraction(to)));
  for (int face = 0; face < 4; ++face)
    cubics.push_back(fraction(face + 1) * fraction(face + 2) * fraction(face + 3));
  for (int bubble = 0; bubble < cell_bubbles; ++bubble) {
    for (int axis = 0; axis < 3; ++axis)
      table.bubbles.at(bubble)[axis] = cubics[bubble].derivative(axis).value(point);
  }
  return table;
}

Element tabulate_element() {
  Element result;
  const dealii::QWitherdenVincentSimplex<3> coarse(1, false);
  for (unsigned index = 0; index < coarse.size(); ++index)
    result.coarse_rule.at(index) = tabulate(coarse.point(index), coarse.weight(index));
  const dealii::QWitherdenVincentSimplex<3> fine(3);
  for (unsigned index = 0; index < fine.size(); ++index)
    result.fine_rule.push_back(tabulate(fine.point(index), fine.weight(index)));
  for (int node = 0; node < cell_nodes; ++node)
    result.nodes.at(node) = tabulate(quadratic_element().get_unit_support_points().at(node), 0);
  const dealii::QWitherdenVincentSimplex<2> flat(3);
  for (int face = 0; face < 4; ++face) {
    for (unsigned index = 0; index < flat.size(); ++index) {
      std::array<double, 4> fractions{};
      fractions.at((face + 1) % 4) = flat.point(index)[0];
      fractions.at((face + 2) % 4) = flat.point(index)[1];
      fractions.at((face + 3) % 4) = 1 - flat.point(index)[0] - flat.point(index)[1];
      ShapeTable& shapes = result.faces.at(face).emplace_back(
          tabulate({fractions[1], fractions[2], fractions[3]}, flat.weight(index)));
      shapes.inward = face == 0 ? Point3{-1, -1, -1} : unit_vector<double>(face - 1);
    }
  }
  return result;
}

/// Cells lie along a space-filling curve, so equal runs of them are compact parts of space.
int owner_of(std::size_t cell, std::size_t cell_count) {
  return static_cast<int>(cell * rank_count() / cell_count);
}

void choose_cells(std::size_t vertex_count, std::span<const Corners> corners,
                  Numbering& numbering) {
  std::vector<bool> is_touched(vertex_count);
  for (int cell = 0; cell < std::ssize(corners); ++cell) {
    if (owner_of(cell, corners.size()) != this_rank()) continue;
    numbering.own_cells.push_back(cell);
    for (const int corner : corners[cell]) is_touched[corner] = true;
  }
  for (int cell = 0; cell < std::ssize(corners); ++cell) {
    if (std::ranges::any_of(corners[cell], [&](int corner) { return is_touched[corner]; }))
      numbering.near_cells.push_back(cell);
  }
}

dealii::TriangulationDescription::Description<3, 3> describe_cells(std::span<const Point3> vertices,
                                                                   std::span<const Corners> corners,
                                                                   const std::vector<int>& cells) {
  dealii::TriangulationDescription::Description<3, 3> description;
  description.comm = MPI_COMM_WORLD;
  description.settings = dealii::TriangulationDescription::default_setting;
  description.smoothing = dealii::Triangulation<3>::none;
  description.cell_infos.resize(1);
  std::vector<int> local_vertex(vertices.size(), -1);
  for (const int cell : cells) {
    dealii::CellData<3>& data = description.coarse_cells.emplace_back(4);
    for (int corner = 0; corner < 4; ++corner) {
      const int vertex = corners[cell].at(corner);
      if (local_vertex[vertex] < 0) {
        local_vertex[vertex] = static_cast<int>(description.coarse_cell_vertices.size());
        description.coarse_cell_vertices.emplace_back(vertices[vertex].x, vertices[vertex].y,
                                                      vertices[vertex].z);
      }
      data.vertices[corner] = local_vertex[vertex];
    }
    if (rank_count() == 1) continue;
    description.coarse_cell_index_to_coarse_cell_id.push_back(cell);
    auto& info = description.cell_infos.front().emplace_back();
    info.id = dealii::CellId(cell, {}).to_binary<3>();
    info.subdomain_id = info.level_subdomain_id = owner_of(cell, corners.size());
    info.manifold_id = dealii::numbers::flat_manifold_id;
    info.manifold_line_ids.fill(dealii::numbers::flat_manifold_id);
    info.manifold_quad_ids.fill(dealii::numbers::flat_manifold_id);
  }
  return description;
}

std::unique_ptr<dealii::Triangulation<3>> triangulation_of(
    const dealii::TriangulationDescription::Description<3, 3>& description) {
  if (rank_count() > 1) {
    auto distributed =
        std::make_unique<dealii::parallel::fullydistributed::Triangulation<3>>(description.comm);
    distributed->create_triangulation(description);
    return distributed;
  }
  auto whole = std::make_unique<dealii::Triangulation<3>>();
  whole->create_triangulation(description.coarse_cell_vertices, description.coarse_cells, {});
  return whole;
}

Numbering distribute_dofs(std::span<const Point3> vertices, std::span<const Corners> corners) {
  Numbering numbering;
  choose_cells(vertices.size(), corners, numbering);
  const auto triangulation =
      triangulation_of(describe_cells(vertices, corners, numbering.near_cells));
  dealii::DoFHandler<3> handler(*triangulation);
  handler.distribute_dofs(quadratic_element());
  numbering.count = static_cast<int>(handler.n_dofs());
  numbering.own_count = static_cast<int>(handler.n_locally_owned_dofs());
  if (numbering.own_count > 0)
    numbering.first_own = static_cast<int>(handler.locally_owned_dofs().nth_index_in_set(0));
  numbering.cells.resize(corners.size());
  std::vector<dealii::types::global_dof_index> indices(cell_nodes);
  for (const auto& cell : handler.active_cell_iterators()) {
    if (!cell->is_locally_owned()) continue;
    cell->get_dof_indices(indices);
    std::copy(indices.begin(), indices.end(),
              numbering.cells[numbering.near_cells[cell->active_cell_index()]].begin());
  }
  sum_over_ranks(std::span(numbering.cells.front().data(), cell_nodes * corners.size()));
  return numbering;
}

}  // namespace
}  // namespace fluxmap::fem::solid

fluxmap::fem::DealIi::Tetrahedra fluxmap::fem::deal_ii_tetrahedra() {
  return {solid::tabulate_element, solid::distribute_dofs};
}
