#include "study/femm/air_gap.h"

#include <algorithm>
#include <map>
#include <set>

#include "core/constants.h"

namespace fluxmap::study {
namespace {

AirGap gap_of(const FemmFile::Record& property, const std::vector<Link>& arcs,
              const FemmPlan& plan) {
  const Link& longest = *std::ranges::max_element(arcs, {}, &Link::sweep);
  const Point& from = plan.points[longest.from];
  const Point chord = plan.points[longest.to] - from;
  AirGap gap{&property,
             from + 0.5 * chord + 0.5 / std::tan(longest.sweep / 2) * left_of(chord),
             HUGE_VAL,
             0,
             0,
             property.number("innerangle") - property.number("outerangle"),
             plan.boundary_type(longest) == FemmBoundary::antiperiodic_gap};
  if (norm(gap.centre) < 1e-3 * plan.radius_of(longest)) gap.centre = {};
  for (const Link& arc : arcs) {
    const double radius = norm(plan.points[arc.from] - gap.centre);
    gap.inner_radius = std::min(gap.inner_radius, radius);
    gap.outer_radius = std::max(gap.outer_radius, radius);
    gap.sector += arc.sweep * 90 / pi;
  }
  const double copies = std::round(360 / gap.sector);
  if (!plan.is_planar || gap.outer_radius - gap.inner_radius < 1e-9 * gap.outer_radius ||
      !(std::abs(copies * gap.sector - 360) < 0.5)) {
    property.refuse("bdrytype",
                    "an air gap element needs a planar model, and arcs on two concentric circles "
                    "that cover the same whole fraction of a turn. Check which arcs carry it");
  }
  gap.sector = 360 / copies;
  return gap;
}

}  // namespace

bool borders_air_gap(const Link& link, const FemmPlan& plan) {
  return link.sweep != 0 && plan.boundary_type(link) >= FemmBoundary::periodic_gap;
}

void find_air_gap(FemmPlan& plan) {
  std::map<const FemmFile::Record*, std::vector<Link>> arcs;
  std::set<int> ends;
  for (const Link& link : plan.links) {
    if (!borders_air_gap(link, plan)) continue;
    arcs[plan.sources[link.id].property].push_back(link);
    ends.insert({link.from, link.to});
  }
  for (const auto& [property, own] : arcs) {
    const AirGap gap = gap_of(*property, own, plan);
    if (plan.gap && (!gap.is_whole() || gap.angle != 0 || plan.gap->angle != 0)) {
      property->refuse("bdrytype",
                       "of several air gap elements, none may be turned or cover only a sector. "
                       "Draw the whole machine in the position that you want");
    }
    if (!plan.gap || gap.inner_radius < plan.gap->inner_radius) plan.gap = gap;
  }
  if (!plan.gap || plan.gap->is_whole()) return;
  std::erase_if(plan.links, [&](const Link& link) {
    return link.sweep == 0 && ends.contains(link.from) && ends.contains(link.to);
  });
}

bool is_air_gap(const Loop& loop, const FemmPlan& plan) {
  // The ring lies within its outer circle, which the loop follows anticlockwise.
  return std::ranges::any_of(loop.links, [&](const Link& link) {
    if (!borders_air_gap(link, plan) || link.sweep < 0) return false;
    double least = HUGE_VAL;
    double most = 0;
    for (const Link& other : plan.links) {
      if (other.sweep == 0 || plan.sources[other.id].property != plan.sources[link.id].property)
        continue;
      least = std::min(least, plan.radius_of(other));
      most = std::max(most, plan.radius_of(other));
    }
    return plan.gap->is_whole() && plan.radius_of(link) > (least + most) / 2;
  });
}

}  // namespace fluxmap::study
