#include "fem/physics/magnetostatics_2d/medium.h"

#include <fmt/format.h>

#include <algorithm>

namespace fluxmap::fem::plane {
DifferentialReluctivity::DifferentialReluctivity(const Medium<double>& medium, const Point& reduced,
                                                 const Point& position)
    : across(medium.reluctivity) {
  if (medium.curve == nullptr) return;
  const Point flux_density = reduced + medium.applied.flux_density;
  if (medium.magnet.is_anisotropic) {
    direction = medium.axis_at(position);
    extra = medium.on_axis(dot(flux_density, direction)).slope - across;
    return;
  }
  const double size = magnitude(flux_density);
  *this = {medium.curve->at(size), flux_density, size};
}

std::pair<Point, DifferentialReluctivity> respond(const Medium<double>& medium,
                                                  const Point& reduced, const Point& position) {
  return {medium.reduced_field(reduced, position), {medium, reduced, position}};
}

bool same_matter(const Medium<Dual>& first, const Medium<Dual>& second) {
  return first.curve == second.curve && first.reluctivity == second.reluctivity &&
         is_same_magnet(first.magnet, second.magnet);
}

std::vector<Dual> conducting_areas(const Layout& layout) {
  const std::vector<Region>& regions = layout.device().regions;
  std::vector<Dual> areas = drawn_areas(layout);
  if (std::ranges::none_of(regions, &Region::is_solid_ring)) return areas;
  const std::vector<Dual> over_radius = drawn_areas(layout, Arrangement::Weight::inverse_radius);
  for (std::size_t part = 0; part < regions.size(); ++part) {
    if (!regions[part].is_solid_ring) continue;
    if (const Box3 box = regions[part].box(); box.low.x < 1e-3 * box.high.x) {
      throw InputError(
          regions[part].origin,
          "a solid ring's current density would be infinite on the axis. Give it a bore");
    }
    areas[part] = over_radius[part];
  }
  return areas;
}

std::vector<Medium<Dual>> media_of(const Layout& layout) {
  const Device& device = layout.device();
  std::vector<Dual> areas;
  if (std::ranges::any_of(device.regions, &Region::current_is_total))
    areas = conducting_areas(layout);
  AppliedField<Dual> applied{across(device.applied_field, 2)};
  for (const SymmetryPlane& plane : device.planes)
    (plane.axis == 0 ? applied.origin.x : applied.origin.y) = device.unit * plane.position;
  std::vector<Medium<Dual>> media(device.regions.size() + 1, {.applied = applied});
  for (std::size_t part = 0; part < device.regions.size(); ++part) {
    const Region& region = device.regions[part];
    const Material& material = region.material;
    Medium<Dual>& medium = media[part];
    medium.reluctivity = 1 / (mu0 * material.relative_permeability);
    medium.curve = material.curve.get();
    medium.magnet = Magnet<Dual>::of(region, device.unit);
    medium.is_solid_ring = region.is_solid_ring;
    medium.is_magnetic = material.is_magnetic;
    medium.current_density = region.current;
    if (!region.current_is_total) continue;
    if (areas[part] <= 0.0) {
      throw InputError(region.origin, fmt::format("nothing is left of '{}' to carry its current. "
                                                  "List it after the regions that cover it",
                                                  region.name));
    }
    medium.current_density /= areas[part];
  }
  return media;
}

}  // namespace fluxmap::fem::plane
