#include "fem/physics/transient_2d/cell_terms.h"

#include <algorithm>

#include "fem/physics/magnetostatics_2d/robin_terms.h"

namespace fluxmap::fem::plane::transient {
namespace {

std::array<Point, cell_nodes> curls_at(const MappedPoint<double>& at, const ShapeTable& shapes) {
  std::array<Point, cell_nodes> curls;
  for (int node = 0; node < cell_nodes; ++node) curls[node] = at.curl(shapes.nodal[node]);
  return curls;
}

RigidTerms::ConductorCell conductor_cell(const MeshedDevice& device, const FieldCell& cell) {
  const Conduction& own = device.conduction[cell.part];
  RigidTerms::ConductorCell result{};
  std::ranges::copy(cell.nodes, result.indices.begin());
  result.indices.back() =
      own.drive < 0 ? cell.nodes[0] : static_cast<int>(device.mesh.nodes.size()) + own.drive;
  for (const ShapeTable& shapes : element().quadrature) {
    const MappedPoint<double> at = device.frame(device.mesh.nodes, cell, shapes);
    std::array<Shape, cell_nodes + 1> functions{};
    std::ranges::copy(shapes.nodal, functions.begin());
    functions.back().value = own.drive < 0 ? 0 : -1 / at.out_of_plane_length;
    for (int row = 0, entry = 0; row <= cell_nodes; ++row) {
      for (int column = 0; column <= row; ++column) {
        result.mass[entry++] +=
            at.volume * (own.conductivity * functions[row].value * functions[column].value +
                         own.lamination * dot(at.curl(functions[row]), at.curl(functions[column])));
      }
    }
  }
  return result;
}

void add_loads(const MeshedDevice& device, const FieldCell& cell, RigidTerms& terms) {
  const Medium<double>& medium = device.domain.media[cell.part];
  const Conduction& own = device.conduction[cell.part];
  for (const ShapeTable& shapes : element().quadrature) {
    const MappedPoint<double> at = device.frame(device.mesh.nodes, cell, shapes);
    const std::array<Point, cell_nodes> curls = curls_at(at, shapes);
    const Point coercivity = medium.curve == nullptr ? medium.field({}, at.position) : Point{};
    if (medium.curve != nullptr) terms.steel_points.push_back({curls, at.position, at.volume});
    for (int node = 0; node < cell_nodes; ++node) {
      const double weight = at.volume * shapes.nodal[node].value;
      terms.magnet_residual[cell.nodes[node]] += at.volume * dot(coercivity, curls[node]);
      terms.source_residual[cell.nodes[node]] -= weight * own.current_density;
      if (own.coil >= 0) terms.coil_loads[own.coil][cell.nodes[node]] += weight * own.turn_density;
    }
  }
}

void add_robin_terms(const MeshedDevice& device, RigidTerms& terms) {
  const std::vector<FieldCell>& cells = device.mesh.cells;
  for_robin_points(
      device.domain, [&](int source, const ShapeTable& shapes, double stiffness, double load) {
        const auto cell =
            std::ranges::lower_bound(cells, source, {}, &FieldCell::source) - cells.begin();
        for (int row = 0, entry = 0; row < cell_nodes; ++row) {
          terms.source_residual[cells[cell].nodes[row]] += load * shapes.nodal[row].value;
          for (int column = 0; column <= row; ++column)
            terms.stiffness[cell][entry++] +=
                stiffness * shapes.nodal[row].value * shapes.nodal[column].value;
        }
      });
}

}  // namespace

Stiffness stiffness_of(const MeshedDevice& device, const std::vector<Point>& nodes,
                       const FieldCell& cell) {
  Stiffness matrix{};
  for (const ShapeTable& shapes : element().quadrature) {
    const MappedPoint<double> at = device.frame(nodes, cell, shapes);
    if (!(at.volume > 0))
      throw SimulationError(
          "a cell of the air has folded. Look for a part that the body grazes, and give it a stop "
          "before that");
    const std::array<Point, cell_nodes> curls = curls_at(at, shapes);
    const double weight = at.volume * device.domain.media[cell.part].reluctivity;
    for (int row = 0, entry = 0; row < cell_nodes; ++row) {
      for (int column = 0; column <= row; ++column)
        matrix[entry++] += weight * dot(curls[row], curls[column]);
    }
  }
  return matrix;
}

RigidTerms::RigidTerms(const MeshedDevice& device)
    : magnet_residual(device.state_size()), source_residual(device.state_size()) {
  for (const std::vector<double>& turns : device.solid_turns) {
    std::vector<double>& load = coil_loads.emplace_back(device.mesh.nodes.size());
    load.insert(load.end(), turns.begin(), turns.end());
  }
  for (const FieldCell& cell : device.mesh.cells) {
    const bool is_steel = device.domain.media[cell.part].curve != nullptr;
    if (is_steel) steel_cells.push_back(static_cast<int>(stiffness.size()));
    stiffness.push_back(is_steel ? Stiffness() : stiffness_of(device, device.mesh.nodes, cell));
    const Conduction& own = device.conduction[cell.part];
    if (own.conductivity > 0 || own.lamination > 0)
      conductors.push_back(conductor_cell(device, cell));
    add_loads(device, cell, *this);
  }
  add_robin_terms(device, *this);
}

}  // namespace fluxmap::fem::plane::transient
