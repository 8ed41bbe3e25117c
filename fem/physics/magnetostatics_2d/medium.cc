#include "fem/physics/magnetostatics_2d/medium.h"

#include <fmt/format.h>

#include <algorithm>

namespace fluxmap::fem::plane {
DifferentialReluctivity::DifferentialReluctivity(const Medium<double>& medium,
                                                 const Point& flux_density)
    : across(medium.reluctivity) {
  if (medium.curve == nullptr) return;
  const double size = magnitude(flux_density);
  const BhCurve::State state = medium.curve->at(size);
  across = size > 0 ? state.field / size : state.slope;
  extra = state.slope - across;
  if (size > 0) direction = 1 / size * flux_density;
}

bool same_matter(const Medium<Dual>& first, const Medium<Dual>& second) {
  return first.curve == second.curve && first.reluctivity == second.reluctivity &&
         first.remanence.x == second.remanence.x && first.remanence.y == second.remanence.y;
}

std::vector<Medium<Dual>> media_of(const Layout& layout) {
  const Device& device = layout.device();
  std::vector<Dual> areas;
  if (std::ranges::any_of(device.regions, &Region::current_is_total)) areas = drawn_areas(layout);
  std::vector<Medium<Dual>> media(device.regions.size() + 1);
  for (std::size_t part = 0; part < device.regions.size(); ++part) {
    const Region& region = device.regions[part];
    const Material& material = region.material;
    Medium<Dual>& medium = media[part];
    medium.reluctivity = 1 / (mu0 * material.relative_permeability);
    medium.curve = material.curve.get();
    medium.remanence = material.remanence * across(region.magnetization, 2);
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
