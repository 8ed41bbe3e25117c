// A region with N turns of wire of cross-section a has the resistance N l / (sigma a), where l is
// the mean length of a turn. A solid conductor's wire is its whole region, and a solid ring has
// 2 pi N^2 / (sigma int dS / r). The conductivity falls as 1 / (1 + alpha (T - 20 C)).

#include "fem/coils.h"

#include <fmt/format.h>

#include "fem/geometry/layout_2d.h"
#include "fem/geometry/mirror.h"

namespace fluxmap::fem {
namespace {

// Annealed copper, by IEC 60028.
constexpr double copper_conductivity = 58e6;         // S/m
constexpr double temperature_coefficient = 3.93e-3;  // 1/K
constexpr double copper_density = 8960;              // kg/m^3

/// Of one region, in SI units. The length counts its mirror images.
struct Window {
  Dual area, turn_length;
  /// Of a solid ring, the integral of dS / r.
  Dual area_over_radius = 0.0;
};

std::vector<Window> solid_windows(const Device& device) {
  std::vector<Window> windows(device.air());
  for (int part = 0; part < device.air(); ++part) {
    const Region& region = device.regions[part];
    if (!region.winding) continue;
    const auto& [low, high, radius, thickness] = *region.winding;
    Dual length = 2 * (high.x - low.x + high.y - low.y);
    length += radius ? Dual((2 * pi - 8) * *radius + pi * thickness) : Dual(4 * thickness);
    for (const SymmetryPlane& plane : device.planes)
      length *= reaches_across(region, plane) ? 1 : 2;
    windows[part] = {
        device.unit * device.unit * thickness * (region.extrusion.to - region.extrusion.from),
        device.unit * length};
  }
  return windows;
}

std::vector<Window> plane_windows(const Device& device) {
  const Layout layout(device, {}, far_box(device, extent_of(device, {}), 1));
  const std::vector<Dual> volumes = layout.volumes();
  const std::vector<Dual> areas = drawn_areas(layout);
  const std::vector<Dual> over_radius = drawn_areas(layout, Arrangement::Weight::inverse_radius);
  std::vector<Window> windows;
  windows.reserve(areas.size());
  for (int part = 0; part < device.air(); ++part)
    windows.push_back(
        {areas[part], device.copies() * volumes[part] / areas[part], over_radius[part]});
  return windows;
}

Dual wire_section(const Device& device, const Coil& coil) {
  return coil.strands * pi / 4 * pow(device.unit * coil.wire, 2);
}

Dual resistance_of(const Device& device, const Region& region, const Window& window,
                   const Coil& coil) {
  const Dual turns = abs(region.turns);
  const Dual conductivity =
      region.material.conductivity > 0.0 ? region.material.conductivity : Dual(copper_conductivity);
  if (!region.is_solid_ring) {
    const Dual section = coil.is_solid ? Dual(window.area / turns) : wire_section(device, coil);
    return turns > 0.0 ? Dual(turns * window.turn_length / (conductivity * section)) : Dual(0.0);
  }
  double rings = 1;
  for (const SymmetryPlane& plane : device.planes) rings *= reaches_across(region, plane) ? 1 : 2;
  return rings * 2 * pi * turns * turns / (conductivity * window.area_over_radius);
}

void wind(const Device& device, std::span<const Window> windows, Coil& coil) {
  const bool has_resistance = coil.resistance > 0.0;
  for (const int part : coil.regions) {
    const Region& region = device.regions[part];
    const Window& window = windows[part];
    if (!(window.area > 0.0)) {
      throw InputError(coil.origin,
                       fmt::format("nothing is left of '{}' to hold its turns. List it "
                                   "after the regions that cover it",
                                   region.name));
    }
    const Dual turns = abs(region.turns);
    const Material& material = region.material;
    const Dual wire_area = wire_section(device, coil);
    const Dual fill = coil.is_solid ? Dual(1.0) : Dual(turns * wire_area / window.area);
    if (fill > coil.fill) coil.fill = fill;
    coil.masses.emplace_back((material.density > 0.0 ? material.density : Dual(copper_density)) *
                             fill * window.area * window.turn_length);
    if (!has_resistance) coil.resistance += resistance_of(device, region, window, coil);
  }
}

/// A voltage's current follows only from the field, so 1 A stands for it in the checks.
void prepare_for_induction(Device& device, const Coil& coil, const Dual& warming) {
  set_current(device, coil, coil.voltage ? Dual(1.0) : coil.current);
  for (const int part : coil.regions) {
    Region& region = device.regions[part];
    Dual& conductivity = region.material.conductivity;
    conductivity = (conductivity > 0.0 ? conductivity : Dual(copper_conductivity)) / warming;
    region.induction.phase = coil.phase;
    region.induction.is_stranded = !coil.is_solid;
  }
}

/// Also where it is zero only at this design.
bool acts(const Dual& source) {
  return source != 0.0 || std::ranges::any_of(gradient_of(source, source.size()),
                                              [](double slope) { return slope != 0; });
}

}  // namespace

void set_current(Device& device, const Coil& coil, const Dual& current) {
  for (const int part : coil.regions) {
    Region& region = device.regions[part];
    region.current = region.turns * current;
    region.current_is_total = true;
    region.incipient_current = region.turns.val();
    region.drive = coil.name;
  }
}

void remove_drives(Device& device) {
  for (Region& region : device.regions) region.current = 0.0;
  for (BoundaryEdge& edge : device.edges) {
    const bool is_mixed = edge.condition == BoundaryEdge::Condition::mixed;
    std::fill(edge.numbers.begin() + (is_mixed ? 1 : 0), edge.numbers.end(), 0.0);
  }
  device.applied_field = {};
}

void drive_coils(Device& device) {
  std::vector<Window> windows;
  for (Coil& coil : device.coils) {
    if (coil.is_solid || coil.wire > 0.0) {
      if (windows.empty())
        windows = device.is_solid() ? solid_windows(device) : plane_windows(device);
      wind(device, windows, coil);
    }
    const Dual warming = 1 + temperature_coefficient * (coil.temperature - 20);
    if (!(warming > 0.2)) {
      throw InputError(coil.origin,
                       "below -180 C the resistance is not known. Give the coil's "
                       "`resistance`, and no `temperature`");
    }
    coil.resistance *= warming;
    if (device.frequency) {
      prepare_for_induction(device, coil, warming);
      continue;
    }
    if (coil.voltage && !(coil.resistance > 0.0) && *coil.voltage != 0.0)
      throw InputError(coil.origin, "a coil without turns shorts its voltage. Give it turns");
    if (coil.voltage && coil.resistance > 0.0) coil.current = *coil.voltage / coil.resistance;
    set_current(device, coil, coil.current);
  }
}

bool is_only_source(const Device& device, const Coil& coil) {
  for (int part = 0; part < device.air(); ++part) {
    const Region& region = device.regions[part];
    if (acts(region.material.remanence) ||
        (acts(region.current) && std::ranges::count(coil.regions, part) == 0))
      return false;
  }
  const auto drives = [](const BoundaryEdge& edge) {
    const bool is_mixed = edge.condition == BoundaryEdge::Condition::mixed;
    return std::any_of(edge.numbers.begin() + (is_mixed ? 1 : 0), edge.numbers.end(), acts);
  };
  const MovingPoint3& applied = device.applied_field;
  return !acts(applied.x) && !acts(applied.y) && !acts(applied.z) &&
         std::ranges::none_of(device.edges, drives);
}

Inductance solve_inductance(Device device, const Coil& coil, const Origin& origin, Task task) {
  const std::array linkage{
      Quantity{.kind = Quantity::Kind::flux_linkage, .regions = coil.regions, .origin = origin}};
  const bool is_linear = std::ranges::none_of(
      device.regions, [](const Region& region) { return region.material.curve != nullptr; });
  const bool is_alone = is_linear || is_only_source(device, coil);
  if (!is_alone && coil.current == 0.0) {
    throw InputError(origin,
                     "in saturating steel with other sources, the inductance needs a current. Give "
                     "the coil a small one");
  }
  // So small that steel keeps its initial permeability.
  constexpr double test_current = 1e-9;  // A
  const Dual current = is_alone ? Dual(test_current) : coil.current;
  if (is_alone) {
    remove_drives(device);
    for (Region& region : device.regions) region.material.remanence = 0.0;
  }
  double accuracy = task.accuracy;
  task.field_file.clear();
  task.rule = [&](std::span<const Estimate> estimates, Demand demand) {
    return std::vector{error_ratio(estimates.front(), accuracy, demand)};
  };
  Solver solver;
  Inductance result{0.0, {}, true, 0};
  const auto add_solution = [&](const Dual& drive, double sign) {
    set_current(device, coil, drive);
    const Solution solution = solver.solve(device, linkage, task);
    result.value += sign * solution.values.front() / current;
    result.estimate.error += solution.estimates.front().error / std::abs(current.val());
    result.has_derivatives &= solution.has_derivatives;
    ++result.solves;
  };
  for (int attempt = 0; attempt < 2; ++attempt) {
    result = {0.0, {}, true, result.solves};
    add_solution(current, 1);
    if (!is_alone) add_solution(0.0, -1);
    result.estimate.value = result.estimate.absolute_sum = result.value.val();
    // The two linkages may nearly cancel.
    const double excess = error_ratio(result.estimate, task.accuracy, Demand::strict);
    if (excess <= 1) break;
    accuracy /= std::min(2 * excess, device.is_solid() ? 4.0 : 100.0);
  }
  return result;
}

}  // namespace fluxmap::fem
