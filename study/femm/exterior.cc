// A Kelvin exterior is a second disc whose rim is joined to the model's (Freeman and Lowther 1989).
// FEMM joins the rims mirror-wise, so a disc of radius R' with the magnetisation M drives the
// uniform field mu0 M R' / (2 R) through the model, with its direction mirrored.

#include "study/femm/exterior.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/constants.h"
#include "study/femm/air_gap.h"
#include "study/femm/material_text.h"

namespace fluxmap::study {
namespace {

using Area = FemmPlan::Area;

bool has_own_current(const FemmFile::Record& material) {
  return material.number("j_re") != 0 || material.number("j_im") != 0;
}

/// A separate piece of the drawing.
struct Part {
  Loop edge;
  Outline outline;
  std::vector<Area> areas{};

  [[nodiscard]] bool has_source() const {
    return std::ranges::any_of(areas, [](const Area& area) {
      return area.label != nullptr &&
             (area.label->at(4) != 0 || area.material->number("h_c") != 0 ||
              has_own_current(*area.material));
    });
  }
};

const Link* partner_in(const Loop& loop, const Link& link, const FemmPlan& plan) {
  const auto found = std::ranges::find_if(loop.links, [&](const Link& other) {
    return plan.is_periodic(link) && link.sweep != 0 &&
           plan.sources[other.id].property == plan.sources[link.id].property;
  });
  return found != loop.links.end() ? &*found : nullptr;
}

/// The radius of a clockwise arc, and the direction of its middle from its centre.
std::pair<double, double> radius_and_bearing(const Link& arc, const FemmPlan& plan) {
  const Point chord = plan.points[arc.to] - plan.points[arc.from];
  return {plan.radius_of(arc), std::atan2(chord.x, -chord.y)};
}

/// Returns false if the two are not joined.
bool absorb_exterior(const Part& main, const Part& exterior, FemmPlan& plan) {
  const auto is_joined = [&](const Link& link) {
    return partner_in(exterior.edge, link, plan) != nullptr;
  };
  const auto rim = std::ranges::find_if(main.edge.links, is_joined);
  if (rim == main.edge.links.end()) return false;
  const Area& disc = exterior.areas.front();
  const bool is_open = std::ranges::all_of(
      main.edge.links, [&](const Link& link) { return is_joined(link) || plan.is_on_axis(link); });
  const double magnetization = disc.label != nullptr ? disc.material->number("h_c") : 0;
  if (exterior.areas.size() > 1 || disc.label == nullptr || is_magnetic(*disc.material) ||
      disc.label->at(4) != 0 || has_own_current(*disc.material) ||
      (magnetization != 0 && !(is_open && plan.is_planar && disc.label->quoted.empty()))) {
    throw InputError(plan.sources[partner_in(exterior.edge, *rim, plan)->id].row->origin,
                     "a Kelvin exterior can be imported only if it is one area of air. Draw what "
                     "it holds in the model itself");
  }
  const auto [radius, bearing] = radius_and_bearing(*rim, plan);
  const auto [outer_radius, outer_bearing] =
      radius_and_bearing(*partner_in(exterior.edge, *rim, plan), plan);
  const double direction = bearing + outer_bearing - pi - disc.label->at(5) * pi / 180;
  plan.applied_field = mu0 * magnetization / 2 * outer_radius / radius *
                       Point{std::cos(direction), std::sin(direction)};
  if (is_open) {
    plan.edges.clear();
  } else {
    plan.kelvin_radius = radius;
    plan.notes.emplace_back(
        "the Kelvin exterior of this part model became an asymptotic boundary, which is exact only "
        "for a "
        "dipole. For true open space, put `symmetry_planes` in place of the `boundary`");
  }
  return true;
}

bool is_layer(const Area& area) {
  if (area.label == nullptr) return false;
  const std::string name = area.material->text("blockname");
  return name.size() > 1 && name.front() == 'u' &&
         name.find_first_not_of("0123456789", 1) == std::string::npos;
}

}  // namespace

void keep_main_part(FemmPlan& plan) {
  std::vector<Part> parts;
  for (const Loop& edge : plan.edges) {
    Part& part = parts.emplace_back(Part{edge, plan.outline_of(edge)});
    std::ranges::copy_if(plan.areas, std::back_inserter(part.areas),
                         [&](const Area& area) { return part.outline.contains(area.inner_point); });
  }
  const auto is_at_gap = [&](const Part& part) {
    return std::ranges::any_of(part.edge.links,
                               [&](const Link& link) { return borders_air_gap(link, plan); });
  };
  std::ranges::stable_sort(parts, std::greater(), [&](const Part& part) {
    return std::tuple(is_at_gap(part), part.has_source(), part.areas.size());
  });
  const std::ptrdiff_t kept = plan.gap && !plan.gap->is_whole() ? 2 : 1;
  if (kept == 2 && std::ranges::count_if(parts, is_at_gap) != 2)
    plan.gap->property->refuse("bdrytype",
                               "the air gap element must part a rotor from a stator. Check that "
                               "nothing is drawn across it");
  plan.edges.clear();
  for (std::ptrdiff_t index = 0; index < kept; ++index) plan.edges.push_back(parts[index].edge);
  for (auto part = parts.begin() + kept; part != parts.end(); ++part) {
    const Origin& origin = plan.sources[part->edge.links.front().id].row->origin;
    if (!absorb_exterior(parts.front(), *part, plan)) {
      if (part->has_source())
        throw InputError(origin,
                         "this edge belongs to a second model with sources of its own. Save each "
                         "as a file, and import both");
      plan.notes.push_back(
          fmt::format("the separate part with the edge of line {} has no source, and is left out",
                      origin.line));
    }
    std::erase_if(plan.areas,
                  [&](const Area& area) { return part->outline.contains(area.inner_point); });
    std::erase_if(plan.links, [&](const Link& link) {
      return std::ranges::count(part->edge.links, link.id, &Link::id) > 0 ||
             part->outline.contains(plan.middle_of(link));
    });
  }
}

void open_boundary(FemmPlan& plan) {
  if (plan.edges.size() != 1) return;
  const auto is_open = [&](const Link& link) {
    const auto lies_along = [&](const Area& area) {
      return is_layer(area) && std::ranges::count(area.loop.links, link.id, &Link::id) > 0;
    };
    return plan.is_on_axis(link) || plan.boundary_type(link) == FemmBoundary::dual_image ||
           (link.sweep != 0 && std::ranges::any_of(plan.areas, lies_along));
  };
  if (!std::ranges::all_of(plan.edges.front().links, is_open)) return;
  for (const Link& link : plan.edges.front().links) plan.sources[link.id].property = nullptr;
  plan.edges.clear();
  for (Area& area : plan.areas) {
    if (!is_layer(area)) continue;
    area.label = nullptr;
    area.material = nullptr;
  }
}

}  // namespace fluxmap::study
