// The outputs are those of magnetostatics_2d/integrand.h, with the eddy currents in J. The force on
// a magnetic body that moves is Maxwell's stress in the band, weighted with the gradient of the
// band's own motion, and so is the virtual work of the discrete field.

#include "fem/physics/transient_2d/outputs.h"

#include <algorithm>

#include "core/geometry/prism.h"

namespace fluxmap::fem::plane::transient {
namespace {

using Kind = Quantity::Kind;

/// The reference coordinates of a point, if it lies in a cell or on its edge.
std::optional<Point> inside_of(const std::vector<Point>& nodes, const FieldCell& cell,
                               const Point& point) {
  const Point first = nodes[cell.nodes[1]] - nodes[cell.nodes[0]];
  const Point second = nodes[cell.nodes[2]] - nodes[cell.nodes[0]];
  const auto step_for = [&](const Point& miss) {
    return 1 / cross(first, second) * Point{cross(miss, second), cross(first, miss)};
  };
  Point inside = step_for(point - nodes[cell.nodes[0]]);
  if (std::ranges::min(barycentric(inside)) < -0.5) return std::nullopt;
  for (int iteration = 0; iteration < 30; ++iteration) {  // the cell may be curved
    Point miss = point;
    const auto weights = quadratic_weights(inside);
    for (int node = 0; node < cell_nodes; ++node)
      miss += -weights.at(node) * nodes[cell.nodes.at(node)];
    inside += step_for(miss);
    if (norm(step_for(miss)) < 1e-9) break;
  }
  return std::ranges::min(barycentric(inside)) > -1e-7 ? std::optional(inside) : std::nullopt;
}

double component_of(const Functional& functional, const Point& force, const Point& position) {
  if (functional.kind == Kind::torque) return cross(position - place_of(functional.pivot), force);
  return functional.axis == 0 ? force.x : force.y;
}

Point stress_on(const Point& flux_density, const Point& normal) {
  return dot(flux_density, flux_density) / (2 * mu0) * normal -
         dot(flux_density, normal) / mu0 * flux_density;
}

}  // namespace

FieldReader::FieldReader(const MeshedDevice& device, std::span<const Quantity> quantities,
                         std::span<const Functional> functionals, double unit)
    : device_(&device),
      quantities_(quantities),
      functionals_(functionals),
      unit_(unit),
      supports_(quantities.size()),
      locations_(quantities.size()) {
  for (std::size_t index = 0; index < quantities.size() && device.mesh.band_edges.empty();
       ++index) {
    if (quantities[index].is_mechanical())
      supports_[index] = support_of(functionals[index], device.domain, {});
    if (quantities[index].is_at_point())
      locations_[index] = locate(unit * across(place_of(quantities[index].point), 2), {});
  }
}

double FieldReader::value_of(std::size_t quantity, const FieldState& state) const {
  const Quantity& asked = quantities_[quantity];
  if (asked.coil >= 0) return 0;
  if (asked.is_at_point()) return point_value(quantity, state);
  if (!asked.is_mechanical()) return integral(quantity, state);
  return state.bands.empty() ? held_force(quantity, state)
                             : force_in_motion(functionals_[quantity], state);
}

double FieldReader::integral(std::size_t quantity, const FieldState& state) const {
  const Functional& functional = functionals_[quantity];
  const std::span<const ShapeTable> points =
      functional.is_peak() ? std::span<const ShapeTable>(element().nodes) : element().quadrature;
  double sum = 0;
  for (const FieldCell& cell : device_->mesh.cells) {
    const Conduction& own = device_->conduction[cell.part];
    if (functional.factors[cell.part] == 0.0 ||
        (functional.kind == Kind::loss && own.conductivity + own.lamination == 0))
      continue;
    const Integrand<double> term(functional, supports_[quantity], device_->domain, cell.source, -1);
    for (const ShapeTable& shapes : points) {
      const MappedPoint<double> at = device_->frame(device_->mesh.nodes, cell, shapes);
      const Shape potential = interpolate(
          functional.kind == Kind::loss ? state.rates : state.values, cell.nodes, shapes);
      if (functional.kind != Kind::loss) {
        const double value =
            term(at, shapes, device_->domain.media[cell.part], potential.value, at.curl(potential));
        sum = functional.is_peak() ? std::max(sum, value) : sum + value;
      } else if (own.conductivity > 0) {
        sum += term.factor() * at.volume *
               std::pow(state.current_density(*device_, cell, at, shapes), 2) / own.conductivity;
      } else {
        sum += term.factor() * at.volume * own.lamination * std::pow(norm(at.curl(potential)), 2);
      }
    }
  }
  const bool is_energy = functional.kind == Kind::energy || functional.kind == Kind::coenergy;
  return is_energy ? sum + energy_in_band(functional, state) : sum;
}

double FieldReader::energy_in_band(const Functional& functional, const FieldState& state) const {
  double sum = 0;
  for (const BandState& band : state.bands) {
    for (const FieldCell& cell : band.mesh->cells()) {
      for (const ShapeTable& shapes : element().quadrature) {
        const MappedPoint<double> at = device_->frame(band.nodes, cell, shapes);
        const Point flux_density = at.curl(interpolate(band.potential, cell.nodes, shapes));
        sum += band.weight * functional.factors[cell.part].val() * at.volume *
               dot(flux_density, flux_density) / (2 * mu0);
      }
    }
  }
  return sum;
}

double FieldReader::held_force(std::size_t quantity, const FieldState& state) const {
  double sum = 0;
  for (const auto& [index, points] : supports_[quantity].patches) {
    const FieldCell& cell = device_->mesh.cells[index];
    const Medium<double>& medium = device_->domain.media[cell.part];
    const Medium<double> surroundings{
        .is_magnetic = medium.is_magnetic,
        .applied = state.is_driven ? device_->applied : AppliedField<double>()};
    const Integrand<double> term(functionals_[quantity], supports_[quantity], device_->domain,
                                 index, -1);
    for (const ShapeTable& shapes : points) {
      const MappedPoint<double> at = device_->frame(device_->mesh.nodes, cell, shapes);
      const Point flux_density = at.curl(interpolate(state.values, cell.nodes, shapes));
      sum += term.force_or_torque(at, shapes, surroundings, flux_density,
                                  medium.field(flux_density, at.position),
                                  state.current_density(*device_, cell, at, shapes));
    }
  }
  return sum;
}

double FieldReader::force_in_motion(const Functional& functional, const FieldState& state) const {
  const RigidMesh& rigid = device_->mesh;
  const bool is_magnetic =
      std::ranges::any_of(device_->domain.media, [&](const Medium<double>& medium) {
        return medium.is_magnetic &&
               functional.factors[&medium - device_->domain.media.data()] != 0.0;
      });
  const bool is_along_path =
      rigid.path.is_rotation ? functional.kind == Kind::torque
                             : functional.kind == Kind::force && functional.axis == rigid.path.axis;
  const bool takes_reaction = is_magnetic && is_along_path && device_->has_only_currents_round_body;
  const bool takes_stress = is_magnetic && !takes_reaction;
  double sum = 0;
  for (const FieldCell& cell : rigid.cells) {
    // The stress, and the reaction on the stator, have the whole body's conductors in them already.
    const double weight = functional.factors[cell.part].val() -
                          (takes_reaction || (takes_stress && cell.is_in_body) ? 1 : 0);
    if (weight == 0 || !device_->conduction[cell.part].carries_current()) continue;
    const double change = cell.is_in_body ? state.displacement : 0;
    for (const ShapeTable& shapes : element().quadrature) {
      const MappedPoint<double> at = device_->frame(rigid.nodes, cell, shapes);
      // (x, y, z) is right-handed, but (r, z, phi) is left-handed.
      const Point lorentz = (device_->domain.is_axisymmetric ? -1 : 1) *
                            state.current_density(*device_, cell, at, shapes) *
                            left_of(at.curl(interpolate(state.values, cell.nodes, shapes)));
      sum += weight * at.volume *
             component_of(functional, rigid.path.rotated(lorentz, change),
                          rigid.path.displaced(at.position, change));
    }
  }
  return functional.copies * (takes_stress ? sum + stress_in_band(functional, state) : sum);
}

double FieldReader::stress_in_band(const Functional& functional, const FieldState& state) const {
  const Point applied = state.is_driven ? device_->applied.flux_density : Point{};
  double sum = 0;
  for (const BandState& band : state.bands) {
    for (const FieldCell& cell : band.mesh->cells()) {
      for (const ShapeTable& shapes : element().quadrature) {
        const MappedPoint<double> at = device_->frame(band.nodes, cell, shapes);
        const Point slope =
            at.gradient(interpolate(band.mesh->shares(), cell.nodes, shapes).gradient);
        const Point stress =
            stress_on(at.curl(interpolate(band.potential, cell.nodes, shapes)), slope) -
            stress_on(applied, slope);
        sum += band.weight * at.volume * component_of(functional, stress, at.position);
      }
    }
  }
  return sum;
}

/// On an interface, only the cells of the topmost part.
std::vector<FieldReader::Location> FieldReader::locate(const Point& point,
                                                       const FieldState& state) const {
  const RigidMesh& rigid = device_->mesh;
  const Point in_body = rigid.path.displaced(point, -state.displacement);
  std::vector<Location> found;
  for (const FieldCell& cell : rigid.cells) {
    if (const auto inside = inside_of(rigid.nodes, cell, cell.is_in_body ? in_body : point))
      found.push_back({-1, &cell, shapes_at(*inside)});
  }
  for (int band = 0; band < std::ssize(state.bands); ++band) {
    for (const FieldCell& cell : state.bands[band].mesh->cells()) {
      if (const auto inside = inside_of(state.bands[band].nodes, cell, point))
        found.push_back({band, &cell, shapes_at(*inside)});
    }
  }
  if (found.empty())
    throw SimulationError("a probed point lies outside the mesh. Move it off the boundary");
  const auto layer_of = [&](const Location& own) {
    return (own.cell->part + 1) % std::ssize(device_->conduction);
  };
  const auto top = layer_of(std::ranges::max(found, {}, layer_of));
  std::erase_if(found, [&](const Location& own) { return layer_of(own) != top; });
  return found;
}

double FieldReader::point_value(std::size_t quantity, const FieldState& state) const {
  const Quantity& asked = quantities_[quantity];
  double sum = 0;
  double weights = 0;
  for (const auto& [band, cell, shapes] :
       state.bands.empty() ? locations_[quantity]
                           : locate(unit_ * across(place_of(asked.point), 2), state)) {
    const MappedPoint<double> at =
        device_->frame(band < 0 ? device_->mesh.nodes : state.bands[band].nodes, *cell, shapes);
    const Shape potential =
        interpolate(band < 0 ? state.values : state.bands[band].potential, cell->nodes, shapes);
    Point vector = at.curl(potential);
    if (asked.kind <= Kind::field_strength_component)
      vector = device_->domain.media[cell->part].field(vector, at.position);
    vector = device_->mesh.path.rotated(vector, cell->is_in_body ? state.displacement : 0);
    double value = asked.axis == 0 ? vector.x : vector.y;
    if (asked.kind == Kind::field_strength || asked.kind == Kind::flux_density)
      value = norm(vector);
    if (asked.kind == Kind::flux_function) value = at.out_of_plane_length * potential.value;
    const double weight = band < 0 ? 1 : state.bands[band].weight;
    sum += weight * value;
    weights += weight;
  }
  return sum / weights;
}

std::vector<CellField<2>> cell_fields(const MeshedDevice& device, const FieldState& state,
                                      double unit, Density& current_density) {
  std::vector<CellField<2>> fields;
  const auto add = [&](const std::vector<FieldCell>& cells, const std::vector<Point>& nodes,
                       const std::vector<double>& values) {
    for (const FieldCell& cell : cells) {
      const double change = cell.is_in_body ? state.displacement : 0;
      CellField<2>& field = fields.emplace_back();
      field.region = (cell.part + 1) % static_cast<int>(device.conduction.size());
      for (int node = 0; node < cell_nodes; ++node) {
        const ShapeTable& shapes = element().nodes.at(node);
        const MappedPoint<double> at = device.frame(nodes, cell, shapes);
        const Shape potential = interpolate(values, cell.nodes, shapes);
        field.positions.at(node) =
            lift(1 / unit * device.mesh.path.displaced(at.position, change), 2, 0.0);
        field.potential.at(node) = at.out_of_plane_length * potential.value;
        field.flux_density.at(node) =
            lift(device.mesh.path.rotated(at.curl(potential), change), 2, 0.0);
        current_density.values.push_back(state.current_density(device, cell, at, shapes));
      }
    }
  };
  add(device.mesh.cells, device.mesh.nodes, state.values);
  if (const BandState* band = state.main_band())
    add(band->mesh->cells(), band->nodes, band->potential);
  return fields;
}

}  // namespace fluxmap::fem::plane::transient
