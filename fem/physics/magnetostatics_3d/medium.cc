#include "fem/physics/magnetostatics_3d/medium.h"

namespace fluxmap::fem::solid {

Response::Response(const Medium<double>& medium, const Point3& field)
    : secant(medium.permeability) {
  if (medium.curve == nullptr) {
    flux_density = secant * field + medium.remanence;
    return;
  }
  const double size = magnitude(field);
  const auto [strength, slope] = medium.curve->response_to(size);
  secant = size > 0 ? strength / size : slope;
  extra = slope - secant;
  flux_density = secant * field;
  if (size > 0) direction = 1 / size * field;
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
      source.uniform[coil.extrusion.axis] +=
          current_densities[region] * device.unit * coil.winding->thickness;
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
    media[zone].source = sources[zone];
    if (zones[zone].part == device.air()) continue;
    const Region& region = device.regions[zones[zone].part];
    const Material& material = region.material;
    media[zone] = {mu0 * material.relative_permeability, material.curve.get(),
                   material.remanence * region.magnetization, material.is_magnetic, sources[zone]};
  }
  return media;
}

}  // namespace fluxmap::fem::solid
