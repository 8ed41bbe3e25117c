// Areas in parallel share a circuit's current by their conductance, and the areas of one default
// label share its turns by their size. Round wires of radius R that fill the fraction f of an area
// add the energy density u J^2 / 2 with u = mu0 R^2 (ln(1/f) / 2 - c) / (2 f), where c = 0.028
// for a regular lattice, as in FEMM's model of a winding (Meeker 2012).

#include "study/femm/circuits.h"

#include <algorithm>
#include <map>

#include "core/constants.h"
#include "core/geometry/drawing.h"
#include "study/femm/material_text.h"

namespace fluxmap::study {
namespace {

/// In SI units, per unit of depth in the plane.
struct Sizes {
  double area, volume, area_over_length;
};

Sizes sizes_of(int area, const FemmPlan& plan, double metres) {
  const Outline& outline = plan.areas[area].outline;
  std::vector<Layer> layers{{&outline, 0}};
  for (std::size_t other = area + 1; other < plan.areas.size(); ++other) {
    if (outline.contains(plan.areas[other].inner_point))
      layers.push_back({&plan.areas[other].outline});
  }
  const Arrangement drawing(layers, {}, 1e-9 * outline.box().diagonal());
  const auto size = [&](Arrangement::Weight weight) {
    return drawing.sizes(1, weight).front().val();
  };
  const double section = metres * metres * size(Arrangement::Weight::one);
  if (plan.is_planar) return {section, section, section};
  return {section, std::pow(metres, 3) * size(Arrangement::Weight::circumference),
          outline.box().low.x > 0 ? metres * size(Arrangement::Weight::inverse_radius) : 0};
}

/// The radius of a winding's wire, or of one strand of litz wire, and the fraction that all fill.
std::pair<double, double> radius_and_fill(const FemmFile::Record& material, double turns_per_area) {
  constexpr int plain_stranded = 4;
  constexpr int litz = 5;
  constexpr int square = 6;
  const double type = material.number("lamtype");
  const double strands = std::max(material.number("nstrands"), 1.0);
  double radius = 1e-3 * material.number("wired") / (type == square ? std::sqrt(pi) : 2);
  if (type == plain_stranded) radius *= std::sqrt(strands);
  const double fill = pi * radius * radius * turns_per_area * (type == litz ? strands : 1);
  return has_wires(material) && fill > 0 ? std::pair{radius, fill} : std::pair{0.0, 1.0};
}

bool is_solid_metal(const FemmFile::Record& material, bool alternates) {
  return !has_wires(material) && material.number("sigma") != 0 &&
         !(alternates && material.number("d_lam") > 0);
}

void add_wire(const FemmFile::Record& material, const Sizes& sizes, double depth,
              CircuitSide& side) {
  const double density = std::abs(side.turns) / sizes.area;
  const auto [radius, fill] = radius_and_fill(material, density);
  side.wire = 2 * radius;
  if (radius > 0) side.strands = std::round(fill / (pi * radius * radius * density));
  const double weighted_volume = density * density * depth * sizes.volume / fill;
  side.wire_inductance =
      mu0 * radius * radius / 2 * std::max(std::log(1 / fill) / 2 - 0.028, 0.0) * weighted_volume;
  if (material.number("sigma") > 0)
    side.resistance = weighted_volume / (1e6 * material.number("sigma"));
}

void share_voltage(const FemmFile::Record& circuit, std::vector<CircuitSide>& sides) {
  if (!std::ranges::all_of(sides, &CircuitSide::is_solid))
    circuit.refuse("circuittype",
                   "with a frequency, only solid conductors can be imported in "
                   "parallel. Give the others a circuit of their own");
  for (CircuitSide& side : sides) side.is_parallel = true;
}

}  // namespace

std::vector<CircuitSide> sides_of(int index, const FemmFile& file, const FemmPlan& plan,
                                  double metres) {
  const bool is_series = file.circuits[index].number("circuittype") == 1;
  const bool alternates = file.header.number("frequency") != 0;
  std::vector<CircuitSide> sides;
  std::vector<Sizes> sizes;
  bool conducts = false;
  for (int area = 0; area < std::ssize(plan.areas); ++area) {
    const FemmFile::Row* label = plan.areas[area].label;
    if (label == nullptr || label->index(4, 0, file.circuits.size(), "circuit") != index + 1)
      continue;
    const FemmFile::Record& material = *plan.areas[area].material;
    const double turns = is_series ? label->at(7, 1) : 1;
    const bool is_solid = std::abs(turns) == 1 && is_solid_metal(material, alternates);
    sizes.push_back(sizes_of(area, plan, metres));
    sides.push_back({area, turns,
                     is_solid && (plan.is_planar ? alternates : sizes.back().area_over_length > 0),
                     0});
    conducts |= is_solid;
  }
  if (alternates && conducts && !is_series && sides.size() > 1) {
    share_voltage(file.circuits[index], sides);
    return sides;
  }
  const auto sharer = [&](const CircuitSide& side) {
    return is_series ? plan.areas[side.area].label : nullptr;
  };
  const auto weight = [&](std::size_t side) {
    const double section = sides[side].is_solid ? sizes[side].area_over_length : sizes[side].area;
    return conducts && !is_series ? section * plan.areas[sides[side].area].material->number("sigma")
                                  : section;
  };
  std::map<const FemmFile::Row*, double> totals;
  for (std::size_t side = 0; side < sides.size(); ++side)
    totals[sharer(sides[side])] += weight(side);
  const double depth = plan.is_planar ? metres * file.header.number("depth", 1) : 1;
  for (std::size_t index_of_side = 0; index_of_side < sides.size(); ++index_of_side) {
    CircuitSide& side = sides[index_of_side];
    side.turns *= weight(index_of_side) / totals[sharer(side)];
    add_wire(*plan.areas[side.area].material, sizes[index_of_side], depth, side);
  }
  return sides;
}

}  // namespace fluxmap::study
