#include "study/femm/plan.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/constants.h"

namespace fluxmap::study {
namespace {

constexpr std::size_t max_areas = 2000;

std::vector<Link> links_of(const FemmFile& file, FemmPlan& plan) {
  std::vector<Link> links;
  for (const bool is_arc : {false, true}) {
    for (const FemmFile::Row& row : is_arc ? file.arcs : file.segments) {
      const int from = row.index(0, 0, file.points.size() - 1, "first point");
      const int to = row.index(1, 0, file.points.size() - 1, "second point");
      if (norm(plan.points[from] - plan.points[to]) < 1e-30)
        throw InputError(row.origin, "the edge has no length. Delete it in FEMM");
      if (is_arc && !(row.at(2) > 1e-3 && row.at(2) < 360))
        throw InputError(row.origin, "an arc must turn by more than 0 and less than 360 degrees");
      const int property =
          row.index(is_arc ? 4 : 3, 0, file.boundaries.size(), "boundary property");
      links.push_back(
          {from, to, is_arc ? row.at(2) * pi / 180 : 0, static_cast<int>(links.size())});
      plan.sources.emplace_back(&row, property > 0 ? &file.boundaries[property - 1] : nullptr);
    }
  }
  return links;
}

bool is_default(const FemmFile::Row& label) { return (label.index(8, 0, 255, "flag") & 2) != 0; }

/// A label belongs to the smallest area round it.
void place_labels(const FemmFile& file, FemmPlan& plan) {
  const auto origin_of = [&](const FemmPlan::Area& area) {
    return plan.sources[area.loop.links.front().id].first->origin;
  };
  std::vector<Outline> outlines;
  for (const FemmPlan::Area& area : plan.areas)
    outlines.push_back(area.loop.outline(plan.points, origin_of(area)));
  const auto area_at = [&](const FemmFile::Row& row) {
    FemmPlan::Area* smallest = nullptr;
    for (std::size_t index = 0; index < outlines.size(); ++index) {
      if (outlines[index].contains({row.at(0), row.at(1)})) smallest = &plan.areas[index];
    }
    return smallest;
  };
  for (const FemmFile::Row& hole : file.holes) {
    if (FemmPlan::Area* area = area_at(hole)) area->label = &hole;
  }
  for (const FemmFile::Row& label : file.labels) {
    FemmPlan::Area* area = area_at(label);
    if (area == nullptr && is_default(label)) continue;
    if (area == nullptr || area->label != nullptr) {
      throw InputError(label.origin,
                       area == nullptr
                           ? "the label lies in no closed area. Close the outline, or delete it"
                           : "the label shares its area with another. Close the outline "
                             "between them, or delete one");
    }
    area->label = &label;
  }
  const auto fallback = std::ranges::find_if(file.labels, is_default);
  for (FemmPlan::Area& area : plan.areas) {
    if (area.label != nullptr) continue;
    if (fallback == file.labels.end())
      throw InputError(origin_of(area), "an area beside this edge has no block label. Give it one");
    area.label = &*fallback;
  }
}

/// A hole covers all that lies within it, so nothing may.
void take_out_holes(const FemmFile& file, FemmPlan& plan) {
  const auto is_hole = [&](const FemmPlan::Area& area) {
    return std::ranges::any_of(file.holes,
                               [&](const FemmFile::Row& row) { return &row == area.label; });
  };
  for (const FemmPlan::Area& area : plan.areas) {
    if (is_hole(area)) plan.holes.push_back(area.loop);
  }
  std::erase_if(plan.areas, is_hole);
  for (const Loop& hole : plan.holes) {
    const Outline outline = hole.outline(plan.points, file.header.origin);
    for (const FemmPlan::Area& area : plan.areas) {
      if (area.loop.area < hole.area && outline.contains({area.label->at(0), area.label->at(1)}))
        throw InputError(area.label->origin,
                         "an island within an area without a mesh cannot be imported. Delete it, "
                         "or fill that area with air");
    }
  }
}

}  // namespace

FemmPlan plan_of(const FemmFile& file) {
  if (file.points.empty() || file.labels.empty())
    file.header.refuse("numblocklabels",
                       "there is no labelled geometry. Is this a magnetics file of FEMM 4?");
  FemmPlan plan{};
  for (const FemmFile::Row& point : file.points) {
    plan.points.push_back({point.at(0), point.at(1)});
    if (point.at(2) != 0)
      throw InputError(point.origin,
                       "a point current or a point potential cannot be imported. Draw a small "
                       "conductor, or remove the property");
  }
  const std::vector<Loop> loops = find_loops(plan.points, links_of(file, plan));
  const auto outer = std::ranges::find_if(loops, [](const Loop& loop) { return loop.area < 0; });
  if (outer == loops.end())
    file.header.refuse("numsegments", "the edges close no area. Join them in FEMM");
  plan.edge = *outer;
  const Outline whole =
      outer->outline(plan.points, plan.sources[outer->links.front().id].first->origin);
  for (const Loop& loop : loops) {
    if (loop.area > 0) plan.areas.push_back({loop, nullptr});
  }
  if (plan.areas.size() > max_areas)
    file.header.refuse("numblocklabels", fmt::format("there may be {} areas at most", max_areas));
  place_labels(file, plan);
  take_out_holes(file, plan);
  for (const FemmPlan::Area& area : plan.areas) {
    if (is_default(*area.label) || whole.contains({area.label->at(0), area.label->at(1)})) continue;
    throw InputError(area.label->origin,
                     "the model is in separate parts, as with a Kelvin transformation. Delete the "
                     "outer one, and use the open boundary builder");
  }
  return plan;
}

}  // namespace fluxmap::study
