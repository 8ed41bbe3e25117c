#include "study/femm/walls.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/constants.h"
#include "core/text/spelling.h"
#include "study/femm/air_gap.h"

namespace fluxmap::study {
namespace {

/// A polygon's corners, and the flux on the edge that leaves each.
struct WallText {
  std::vector<std::string> corners, fluxes;

  void add(std::string corner, std::string flux) {
    corners.push_back(std::move(corner));
    fluxes.push_back(std::move(flux));
  }

  [[nodiscard]] std::string table(const std::string& motion) const {
    const bool is_uniform = std::ranges::count(fluxes, fluxes.front()) == std::ssize(fluxes) &&
                            fluxes.front().find("periodic") == std::string::npos;
    return fmt::format("{{ {}flux = {}, {} }}", motion,
                       is_uniform ? fluxes.front() : ShapeText::list(fluxes),
                       "polygon = " + ShapeText::list(corners));
  }
};

struct WallWriter {
  const FemmFile* file;
  const FemmPlan* plan;
  const ShapeText* shapes;

  [[nodiscard]] const FemmFile::Record* property_of(const Link& link) const {
    return plan->sources[link.id].property;
  }

  [[nodiscard]] std::string potential(const FemmFile::Record& property) const {
    if (file->header.number("frequency") != 0 && std::remainder(property.number("phi"), 180) != 0 &&
        (property.number("a_0") != 0 || property.number("a_1") != 0 || property.number("a_2") != 0))
      property.refuse("phi",
                      "a potential has the phase 0 here. Shift the phases of all sources alike");
    // The real part is all that a static problem sees of a phase.
    const double fraction = std::cos(property.number("phi") * pi / 180);
    const double constant = fraction * property.number("a_0");
    const Point slope =
        fraction / shapes->scale() * Point{property.number("a_1"), property.number("a_2")};
    if (norm(slope) > 0 && lower_case(file->header.text("coordinates")) == "polar")
      property.refuse(slope.x != 0 ? "a_1" : "a_2",
                      "a potential in polar coordinates cannot be imported. Give it in x and y");
    if (constant == 0 && norm(slope) == 0) return R"("parallel")";
    return fmt::format("{{ potential = [{:.12g}, {:.12g}, {:.12g}] }}", constant, slope.x, slope.y);
  }

  [[nodiscard]] static std::string mixed(const FemmFile::Record& property) {
    if (property.number("c0") < 0) property.refuse("c0", "it cannot be negative. Mend it in FEMM");
    if (property.number("c0") == 0 && property.number("c1") == 0) return R"("normal")";
    return fmt::format("{{ mixed = [{}, {}] }}", property.number("c0"), property.number("c1"));
  }

  [[nodiscard]] std::string seam(const Link& link, const Loop& loop) const {
    const FemmFile::Record& property = *property_of(link);
    const auto has_it = [&](const Link& other) { return property_of(other) == &property; };
    if (std::ranges::count_if(loop.links, has_it) == 2) {
      return fmt::format(R"({{ {}periodic = "pair{}" }})",
                         plan->boundary_type(link) == FemmBoundary::antiperiodic ? "anti" : "",
                         &property - file->boundaries.data() + 1);
    }
    if (std::ranges::count_if(plan->links, has_it) != 1)
      property.refuse("bdrytype",
                      "a periodic boundary must stand on exactly two edges of one outline. Give "
                      "each pair a property of its own");
    // FEMM passes over an edge that has no partner.
    if (plan->kelvin_radius == 0 || link.sweep == 0) return R"("normal")";
    return fmt::format("{{ mixed = [{:.12g}, 0] }}",
                       (plan->is_planar ? 1 : 2) / (mu0 * plan->kelvin_radius * shapes->metres()));
  }

  [[nodiscard]] std::string flux_along(const Link& link, const Loop& loop) const {
    if (plan->is_on_axis(link)) return R"("parallel")";
    if (plan->is_periodic(link)) return seam(link, loop);
    const FemmBoundary type = plan->boundary_type(link);
    if (type == FemmBoundary::prescribed) return potential(*property_of(link));
    if (type == FemmBoundary::mixed) return mixed(*property_of(link));
    if (type == FemmBoundary::small_skin_depth && file->header.number("frequency") != 0)
      property_of(link)->refuse("bdrytype",
                                "a surface impedance cannot be imported. Draw the conductor behind "
                                "it: its skin is found by itself");
    if (type == FemmBoundary::dual_image)
      property_of(link)->refuse(
          "bdrytype",
          "a dual image boundary can be imported only all round a model. Use a mixed one");
    return R"("normal")";
  }

  [[nodiscard]] WallText wall(const Loop& loop) const {
    WallText text;
    for (const Link& link : loop.links)
      text.add(shapes->corner(plan->points[link.from], link.sweep), flux_along(link, loop));
    return text;
  }

  /// A corner at that radius and bearing from the centre of the gap, turned by `step`.
  [[nodiscard]] std::string turned(double radius, double bearing, const std::string& sweep) const {
    const Point& centre = plan->gap->centre;
    const auto coordinate = [&](double offset, const char* function) {
      return fmt::format("\"{}{}*{}(({:.12g} + step)*deg)\"",
                         offset != 0 ? shapes->length(offset) + " + " : "", shapes->length(radius),
                         function, bearing);
    };
    return fmt::format("[{}, {}{}]", coordinate(centre.x, "cos"), coordinate(centre.y, "sin"),
                       sweep);
  }

  /// The links of a part's edge from the end of its air gap round to the start.
  [[nodiscard]] std::vector<Link> away_from_gap(const Loop& loop) const {
    const auto is_gap = [&](const Link& link) { return borders_air_gap(link, *plan); };
    std::vector<Link> links = loop.links;
    std::rotate(links.begin(), std::ranges::find_if(links, is_gap), links.end());
    std::rotate(links.begin(), std::ranges::find_if_not(links, is_gap), links.end());
    std::erase_if(links, is_gap);
    return links;
  }

  /// Round the stator, along the middle of the gap, round the rotor, and back.
  [[nodiscard]] WallText stepped_sector() const {
    const AirGap& gap = *plan->gap;
    const auto radius_of = [&](int point) { return norm(plan->points[point] - gap.centre); };
    const auto bearing_of = [&](int point) {
      const Point ray = plan->points[point] - gap.centre;
      return std::atan2(ray.y, ray.x) * 180 / pi;
    };
    const bool is_rotor_first = radius_of(plan->edges[0].links.front().from) < gap.middle_radius();
    const Loop& stator = plan->edges[is_rotor_first ? 1 : 0];
    const Loop& rotor = plan->edges[is_rotor_first ? 0 : 1];
    const std::vector<Link> outer = away_from_gap(stator);
    const std::vector<Link> inner = away_from_gap(rotor);
    const auto pair = [&](const char* name) {
      return fmt::format(R"({{ {}periodic = "{}" }})", gap.is_antiperiodic ? "anti" : "", name);
    };
    const auto on_middle = [&](double bearing, const std::string& sweep) {
      const Point point = gap.centre + gap.middle_radius() * Point{std::cos(bearing * pi / 180),
                                                                   std::sin(bearing * pi / 180)};
      return fmt::format("[{}, {}{}]", shapes->length(point.x), shapes->length(point.y), sweep);
    };
    const auto rotor_corner = [&](int point, double sweep) {
      return turned(radius_of(point), bearing_of(point), ShapeText::sweep(sweep));
    };
    const double stator_start = bearing_of(outer.back().to);
    const double lead = std::remainder(bearing_of(inner.front().from) - stator_start, 360);
    if (std::abs(lead) >= gap.sector / 2)
      gap.property->refuse("bdrytype",
                           "the rotor is drawn far from the stator's sector. Draw them face to "
                           "face, and turn it by the element's angle");
    WallText text;
    for (const Link& link : outer)
      text.add(shapes->corner(plan->points[link.from], link.sweep), flux_along(link, stator));
    text.add(shapes->corner(plan->points[outer.back().to], 0), pair("outer_gap"));
    // A lead that is only rounding would leave a sliver.
    const double offset = std::abs(lead) < 1e-6 ? 0 : lead;
    const std::string step = offset == 0 ? "step" : fmt::format("({:.12g} + step)", offset);
    text.add(on_middle(stator_start, fmt::format(", \"{}\"", step)), pair("along_gap"));
    text.add(turned(gap.middle_radius(), stator_start + offset, ""), pair("inner_gap"));
    for (const Link& link : inner)
      text.add(rotor_corner(link.from, link.sweep), flux_along(link, rotor));
    text.add(rotor_corner(inner.back().to, 0), pair("inner_gap"));
    text.add(turned(gap.middle_radius(), stator_start + gap.sector + offset,
                    fmt::format(", \"-{}\"", step)),
             pair("along_gap"));
    text.add(on_middle(stator_start + gap.sector, ""), pair("outer_gap"));
    return text;
  }

  /// Empty if the link's property does nothing within a model.
  [[nodiscard]] std::string inner_edge(const Link& link, const std::string& motion) const {
    const FemmBoundary type = plan->boundary_type(link);
    if (type == FemmBoundary::prescribed && !plan->is_on_axis(link)) {
      return fmt::format("  {{ {}flux = {}, path = [{}, {}] }},\n", motion,
                         potential(*property_of(link)),
                         shapes->corner(plan->points[link.from], link.sweep),
                         shapes->corner(plan->points[link.to], 0));
    }
    const auto is_partner = [&](const Link& other) {
      return other.id != link.id && property_of(other) == property_of(link);
    };
    if ((type == FemmBoundary::mixed && !plan->is_on_axis(link) &&
         mixed(*property_of(link)) != R"("normal")") ||
        (plan->is_periodic(link) && std::ranges::any_of(plan->links, is_partner))) {
      throw InputError(plan->sources[link.id].row->origin,
                       "within a model only a prescribed potential can be imported. If this edge "
                       "is meant to end the model, "
                       "give the area beyond it no mesh");
    }
    return "";
  }
};

}  // namespace

std::string walls_text(const FemmFile& file, const FemmPlan& plan, const ShapeText& shapes,
                       const std::string& rotor_motion) {
  const WallWriter writer{&file, &plan, &shapes};
  const auto motion_of = [&](const Link& link) {
    return plan.gap && norm(plan.middle_of(link) - plan.gap->centre) < plan.gap->middle_radius()
               ? rotor_motion + ", "
               : "";
  };
  std::string text;
  if (!plan.edges.empty())
    text = "boundary = " +
           (plan.edges.size() == 1 ? writer.wall(plan.edges.front()) : writer.stepped_sector())
               .table("") +
           "\n";
  std::vector<bool> is_wall(plan.sources.size());
  for (const Loop& edge : plan.edges) {
    for (const Link& link : edge.links) is_wall[link.id] = true;
  }
  std::string holes;
  for (const FemmPlan::Area& area : plan.areas) {
    if (!area.is_hole) continue;
    holes +=
        fmt::format("  {},\n", writer.wall(area.loop).table(motion_of(area.loop.links.front())));
    for (const Link& link : area.loop.links) is_wall[link.id] = true;
  }
  std::string inner;
  for (const Link& link : plan.links) {
    if (!is_wall[link.id]) inner += writer.inner_edge(link, motion_of(link));
  }
  if (!holes.empty()) text += "holes = [\n" + holes + "]\n";
  return inner.empty() ? text : text + "inner_edges = [\n" + inner + "]\n";
}

bool is_periodic(const FemmPlan& plan) {
  return plan.edges.size() > 1 ||
         (plan.kelvin_radius == 0 && !plan.edges.empty() &&
          std::ranges::any_of(plan.edges.front().links,
                              [&](const Link& link) { return plan.is_periodic(link); }));
}

}  // namespace fluxmap::study
