#include "study/femm/plan.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/constants.h"
#include "core/text/spelling.h"
#include "study/femm/air_gap.h"
#include "study/femm/periodic_edges.h"

namespace fluxmap::study {
namespace {

constexpr std::size_t max_areas = 2000;

void read_links(const FemmFile& file, FemmPlan& plan) {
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
      plan.links.push_back(
          {from, to, is_arc ? row.at(2) * pi / 180 : 0, static_cast<int>(plan.links.size())});
      plan.sources.push_back({&row, property > 0 ? &file.boundaries[property - 1] : nullptr});
    }
  }
}

/// FEMM solves the polygon of an arc's facets, whose area falls short by a sixth of the square of
/// their angle.
void note_coarse_arcs(const FemmFile& file, FemmPlan& plan) {
  for (const FemmFile::Row& arc : file.arcs) {
    const double facet = arc.at(2) / std::ceil(arc.at(2) / std::max(arc.at(3), 0.01));
    if (facet <= 15) continue;
    plan.notes.push_back(fmt::format(
        "arcs are true arcs here, while FEMM cuts that of line {} into facets of {:.3g} "
        "degrees, so its results may differ by {:.0f} %",
        arc.origin.line, facet, 100 * std::pow(facet * pi / 180, 2) / 3));
    return;
  }
}

void find_areas(const FemmFile& file, FemmPlan& plan) {
  const std::vector<Loop> loops = find_loops(plan.points, plan.links);
  if (loops.empty())
    file.header.refuse("numsegments", "the edges close no area. Join them in FEMM");
  if (loops.size() > 2 * max_areas)
    file.header.refuse("numblocklabels", fmt::format("there may be {} areas at most", max_areas));
  const auto left_of_edge = [&](const Loop& loop) {
    const Link& longest = *std::ranges::max_element(loop.links, {}, [&](const Link& link) {
      return norm(plan.points[link.to] - plan.points[link.from]);
    });
    return plan.middle_of(longest) +
           1e-7 * left_of(plan.points[longest.to] - plan.points[longest.from]);
  };
  for (const Loop& loop : loops) {
    if (loop.area > 0) plan.areas.push_back({loop, plan.outline_of(loop), left_of_edge(loop)});
  }
  for (const Loop& loop : loops) {
    const auto surrounds = [&](const FemmPlan::Area& area) {
      return area.outline.contains(left_of_edge(loop));
    };
    if (loop.area < 0 && std::ranges::none_of(plan.areas, surrounds)) plan.edges.push_back(loop);
  }
}

bool is_default(const FemmFile::Row& label) { return (label.index(8, 0, 255, "flag") & 2) != 0; }

FemmPlan::Area* smallest_area_at(const FemmFile::Row& row, FemmPlan& plan) {
  const auto found =
      std::find_if(plan.areas.rbegin(), plan.areas.rend(), [&](const FemmPlan::Area& area) {
        return area.outline.contains({row.at(0), row.at(1)});
      });
  return found != plan.areas.rend() ? &*found : nullptr;
}

/// Whether two labels give an area the same material, circuit, direction and turns.
bool agree(const FemmFile::Row& one, const FemmFile::Row& other) {
  return one.at(2) == other.at(2) && one.at(4) == 0 && other.at(4) == 0 &&
         one.at(5) == other.at(5) && one.quoted == other.quoted;
}

void place_labels(const FemmFile& file, FemmPlan& plan) {
  for (const FemmFile::Row& hole : file.holes) {
    if (FemmPlan::Area* area = smallest_area_at(hole, plan)) area->is_hole = true;
  }
  for (const FemmFile::Row& label : file.labels) {
    FemmPlan::Area* area = smallest_area_at(label, plan);
    if (area == nullptr) {
      if (!is_default(label))
        plan.notes.push_back(fmt::format(
            "the label of line {} lies in no closed area, and is passed over as in FEMM",
            label.origin.line));
    } else if (area->is_hole || (area->label != nullptr && !agree(*area->label, label))) {
      throw InputError(
          label.origin,
          "the label shares its area with another. Close the outline between them, or delete one");
    } else {
      area->label = &label;
    }
  }
  const auto fallback = std::ranges::find_if(file.labels, is_default);
  for (FemmPlan::Area& area : plan.areas) {
    if (is_air_gap(area.loop, plan)) {
      area.label = nullptr;
      area.is_hole = false;
      continue;
    }
    if (area.is_hole) continue;
    if (area.label == nullptr && fallback == file.labels.end())
      throw InputError(plan.sources[area.loop.links.front().id].row->origin,
                       "an area beside this edge has no block label. Give it one");
    if (area.label == nullptr) area.label = &*fallback;
    area.material = &file.materials[area.label->index(2, 1, file.materials.size(), "material") - 1];
  }
}

}  // namespace

FemmBoundary FemmPlan::boundary_type(const Link& link) const {
  const FemmFile::Record* property = sources[link.id].property;
  if (property == nullptr) return FemmBoundary::none;
  const double type = property->number("bdrytype");
  if (!(type >= 0 && type <= 7))
    property->refuse("bdrytype", "FEMM 4.2 has the types 0 to 7. Choose one in FEMM");
  return static_cast<FemmBoundary>(type);
}

bool FemmPlan::is_periodic(const Link& link) const {
  return boundary_type(link) == FemmBoundary::periodic ||
         boundary_type(link) == FemmBoundary::antiperiodic;
}

bool FemmPlan::is_on_axis(const Link& link) const {
  return !is_planar && link.sweep == 0 && points[link.from].x == 0 && points[link.to].x == 0;
}

Point FemmPlan::middle_of(const Link& link) const {
  return point_on_arc(points[link.from], points[link.to], link.sweep, 0.5);
}

double FemmPlan::radius_of(const Link& arc) const {
  return norm(points[arc.to] - points[arc.from]) / std::abs(2 * std::sin(arc.sweep / 2));
}

Outline FemmPlan::outline_of(const Loop& loop) const {
  return loop.outline(points, sources[loop.links.front().id].row->origin);
}

int FemmPlan::parent_of(int area) const {
  int parent = area - 1;
  while (parent >= 0 && !areas[parent].outline.contains(areas[area].inner_point)) --parent;
  return parent;
}

FemmPlan plan_of(const FemmFile& file) {
  if (file.points.empty() || file.labels.empty())
    file.header.refuse("numblocklabels",
                       "there is no labelled geometry. Is this a magnetics file of FEMM 4?");
  FemmPlan plan{lower_case(file.header.text("problemtype")) != "axisymmetric"};
  Box box;
  for (const FemmFile::Row& point : file.points)
    box.include(plan.points.emplace_back(Point{point.at(0), point.at(1)}));
  for (Point& point : plan.points) {
    if (std::abs(point.x) < 1e-12 * box.diagonal()) point.x = 0;
    if (std::abs(point.y) < 1e-12 * box.diagonal()) point.y = 0;
  }
  read_links(file, plan);
  note_coarse_arcs(file, plan);
  find_air_gap(plan);
  align_periodic_edges(plan);
  find_areas(file, plan);
  place_labels(file, plan);
  return plan;
}

}  // namespace fluxmap::study
