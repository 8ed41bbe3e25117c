#include "study/femm/bodies.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "study/femm/material_text.h"
#include "study/femm/walls.h"

namespace fluxmap::study {
namespace {

using Area = FemmPlan::Area;

bool is_body(const Area& area) {
  return area.label != nullptr && (!is_air(*area.material) || area.label->at(4) != 0);
}

bool bears_force(const Area& area) {
  return area.label != nullptr &&
         (is_magnetic(*area.material) || area.material->number("h_c") != 0);
}

double distance_from_origin(const Outline& outline) {
  double distance = HUGE_VAL;
  for (const Curve& curve : outline.curves()) distance = std::min(distance, curve.distance({}));
  return distance;
}

double reach_from_origin(const Outline& outline) {
  double reach = 0;
  for (const Curve& curve : outline.curves())
    reach = std::max({reach, norm(curve.from()), norm(curve.at(0.5))});
  return reach;
}

/// The radius of a circle in air about the origin that has bodies on either side and at least three
/// of them within it, or 0.
double rotor_radius(const FemmPlan& plan) {
  for (const Area& air : plan.areas) {
    if (!plan.is_planar || is_body(air) || air.is_hole || !air.outline.contains({})) continue;
    const double bore = distance_from_origin(air.outline);
    int within = 0;
    bool has_stator = false;
    bool is_free = true;
    for (const Area& area : plan.areas) {
      if (!is_body(area)) continue;
      const bool is_within =
          area.loop.area < air.loop.area && air.outline.contains(area.inner_point);
      within += is_within ? 1 : 0;
      has_stator |= !is_within;
      is_free &= !is_within || reach_from_origin(area.outline) < bore;
    }
    if (has_stator && is_free && within > 2) return bore;
  }
  return 0;
}

/// Of a model whose periodic edges are turned images about the origin: the radius of the narrowest
/// ring of air between its bodies, or 0.
double sector_gap_radius(const FemmPlan& plan) {
  std::map<const FemmFile::Record*, std::vector<double>> seams;
  for (const Link& link : plan.links) {
    if (plan.is_periodic(link))
      seams[plan.sources[link.id].property].push_back(norm(plan.middle_of(link)));
  }
  const auto is_turned = [](const auto& seam) {
    return std::abs(seam.second.front() - seam.second.back()) < 1e-6 * seam.second.front();
  };
  if (!plan.is_planar || !std::ranges::all_of(seams, is_turned)) return 0;
  std::vector<std::pair<double, double>> spans;
  for (const Area& area : plan.areas) {
    if (is_body(area))
      spans.emplace_back(distance_from_origin(area.outline), reach_from_origin(area.outline));
  }
  std::ranges::sort(spans);
  double radius = 0;
  double narrowest = HUGE_VAL;
  double reach = spans.empty() ? 0 : spans.front().second;
  for (const auto& [from, to] : spans) {
    if (from > 1.0001 * reach && from - reach < narrowest)
      std::tie(narrowest, radius) = std::pair(from - reach, (from + reach) / 2);
    reach = std::max(reach, to);
  }
  return radius;
}

void assign_groups(const FemmPlan& plan, FemmBodies& bodies) {
  double radius = is_periodic(plan) ? sector_gap_radius(plan) : rotor_radius(plan);
  if (plan.gap) radius = plan.gap->middle_radius();
  const Point centre = plan.gap ? plan.gap->centre : Point{};
  const auto is_in_rotor = [&](const Area& area) {
    return norm(area.inner_point - centre) < radius;
  };
  const auto number_of = [](const Area& area) {
    return is_body(area) ? area.label->index(6, 0, 1'000'000'000, "group") : 0;
  };
  std::set<int> in_stator{0};
  for (const Area& area : plan.areas) {
    if (!is_in_rotor(area)) in_stator.insert(number_of(area));
  }
  for (const int index : bodies.drawn) {
    const Area& area = plan.areas[index];
    std::string& name = bodies.group_of[index];
    if (!is_body(area) && plan.parent_of(index) >= 0) {
      name = bodies.group_of[plan.parent_of(index)];
      continue;
    }
    if (number_of(area) != 0) name = fmt::format("group{}", number_of(area));
    if (is_in_rotor(area) && in_stator.contains(number_of(area))) name = "rotor";
    if (name.empty()) continue;
    bodies.groups[name].is_rotor = is_in_rotor(area);
    bodies.groups[name].surrounds_origin |= area.outline.contains({});
  }
}

void find_contacts(const FemmPlan& plan, FemmBodies& bodies) {
  const auto meet = [&](int one, int other) {
    if (other < 0 || !bears_force(plan.areas[other]) ||
        bodies.group_of[one] == bodies.group_of[other])
      return;
    for (const int area : {one, other}) {
      if (!bodies.group_of[area].empty()) bodies.groups[bodies.group_of[area]].is_in_contact = true;
    }
  };
  std::map<int, int> area_at_point;
  for (const int area : bodies.drawn) {
    if (!bears_force(plan.areas[area])) continue;
    meet(area, plan.parent_of(area));
    for (const Link& link : plan.areas[area].loop.links)
      meet(area, area_at_point.try_emplace(link.from, area).first->second);
  }
}

}  // namespace

bool FemmBodies::has_rotor() const {
  return std::ranges::any_of(groups, [](const auto& entry) { return entry.second.is_rotor; });
}

FemmBodies bodies_of(const FemmPlan& plan) {
  FemmBodies bodies{{}, std::vector<std::string>(plan.areas.size()), {}};
  std::vector<int> depths(plan.areas.size());
  for (int index = 0; index < std::ssize(plan.areas); ++index) {
    const Area& area = plan.areas[index];
    const int parent = plan.parent_of(index);
    if (parent >= 0 && plan.areas[parent].is_hole && area.label != nullptr) {
      throw InputError(area.label->origin,
                       "this lies within an area without a mesh, so it is a model of its own. Save "
                       "it as a file, and import both");
    }
    depths[index] = parent < 0 ? 0 : depths[parent] + 1;
    if (is_body(area) || (!area.is_hole && parent >= 0 && is_body(plan.areas[parent])))
      bodies.drawn.push_back(index);
  }
  // A model needs a region.
  if (bodies.drawn.empty()) bodies.drawn.push_back(0);
  std::ranges::stable_sort(bodies.drawn, {}, [&](int area) {
    return std::pair(depths[area], is_body(plan.areas[area]));
  });
  assign_groups(plan, bodies);
  find_contacts(plan, bodies);
  return bodies;
}

}  // namespace fluxmap::study
