#include "fem/physics/magnetostatics_3d/medium.h"

namespace fluxmap::fem::solid {

Response::Response(const Medium<double>& medium, const Point3& field, const Point3& position)
    : secant(medium.permeability) {
  const Point3 axis = medium.magnet.axis_at(position.x, position.y);
  if (medium.curve == nullptr) {
    flux_density = secant * field + medium.magnet.remanence * axis;
    return;
  }
  if (medium.magnet.is_anisotropic) {
    is_anisotropic = true;
    direction = axis;
    extra = medium.on_axis(dot(field, axis)).slope - secant;
    flux_density = medium.flux_density(field, position);
    return;
  }
  const Point3 shifted = field + medium.magnet.shift.field * axis;
  const double size = magnitude(shifted);
  const auto [strength, slope] = medium.curve->response_to(size);
  secant = size > 0 ? strength / size : slope;
  extra = slope - secant;
  flux_density = secant * shifted;
  if (size > 0) direction = 1 / size * shifted;
}

Dual winding_area(const Device& device, int region) {
  const Region& coil = device.regions[region];
  return device.unit * device.unit * coil.winding->thickness *
         (coil.extrusion.to - coil.extrusion.from);
}

std::vector<Source<Dual>> sources_of(const Device& device, std::span<const BaseMesh::Zone> zones,
                                     std::span<const Dual> current_densities) {
  std::vector<Source<Dual>> sources;
  for (const BaseMesh::Zone& zone : zones) {
    Source<Dual>& source = sources.emplace_back();
    for (const int region : zone.bores) {
      const Region& coil = device.regions[region];
      source.uniform += Dual(current_densities[region] * device.unit * coil.winding->thickness) *
                        coil.extrusion.frame.value_or(Frame<Dual>()).axes.at(coil.extrusion.axis);
    }
    if (zone.part == device.air() || !device.regions[zone.part].winding) continue;
    const Winding& winding = *device.regions[zone.part].winding;
    const Dual radius = winding.radius.value_or(0.0);
    source.axis = device.regions[zone.part].extrusion.axis;
    source.current_density = current_densities[zone.part];
    source.centre = Dual(device.unit / 2) * (winding.low + winding.high);
    source.half = Dual(device.unit) *
                  (Dual(0.5) * (winding.high - winding.low) - MovingPoint{radius, radius});
    source.reach = device.unit * (radius + winding.thickness);
    source.is_mitred = !winding.radius;
    source.frame = device.regions[zone.part].extrusion.frame.value_or(Frame<Dual>());
    source.frame.shift = Dual(device.unit) * source.frame.shift;
  }
  return sources;
}

std::vector<Medium<Dual>> media_of(const Device& device, std::span<const BaseMesh::Zone> zones) {
  std::vector<Dual> densities;
  for (int index = 0; index < device.air(); ++index) {
    const Region& region = device.regions[index];
    densities.push_back(region.current);
    if (region.current_is_total) densities.back() /= winding_area(device, index);
  }
  const std::vector<Source<Dual>> sources = sources_of(device, zones, densities);
  std::vector<Medium<Dual>> media(zones.size());
  for (std::size_t zone = 0; zone < zones.size(); ++zone) {
    Medium<Dual>& medium = media[zone];
    medium.source = sources[zone];
    medium.applied = device.applied_field;
    medium.source.uniform += Dual(1 / mu0) * device.applied_field;
    if (zones[zone].part == device.air()) continue;
    const Region& region = device.regions[zones[zone].part];
    const Material& material = region.material;
    medium.permeability = mu0 * material.relative_permeability;
    medium.curve = material.curve.get();
    medium.magnet = Magnet<Dual>::of(region, device.unit);
    medium.is_magnetic = material.is_magnetic;
  }
  return media;
}

}  // namespace fluxmap::fem::solid
