#include "study/femm/walls.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/constants.h"
#include "core/text/spelling.h"

namespace fluxmap::study {
namespace {

/// FEMM's `BdryType`.
namespace boundary_type {
constexpr int prescribed = 0;
constexpr int mixed = 2;
constexpr int periodic = 4;
constexpr int antiperiodic = 5;
}  // namespace boundary_type

bool joins_two_edges(const FemmFile::Record* property) {
  const double type = property != nullptr ? property->number("bdrytype") : -1;
  return type == boundary_type::periodic || type == boundary_type::antiperiodic;
}

struct WallWriter {
  const FemmFile* file;
  const FemmPlan* plan;
  const ShapeText* shapes;

  [[nodiscard]] const FemmFile::Record* property_of(const Link& link) const {
    return plan->sources[link.id].second;
  }

  [[nodiscard]] bool is_on_axis(const Link& link) const {
    return lower_case(file->header.text("problemtype")) == "axisymmetric" && link.sweep == 0 &&
           plan->points[link.from].x == 0 && plan->points[link.to].x == 0;
  }

  [[nodiscard]] std::string potential(const FemmFile::Record& property) const {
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

  [[nodiscard]] std::string seam(const FemmFile::Record& property, const Loop& loop) const {
    const auto has_it = [&](const Link& link) { return property_of(link) == &property; };
    if (std::ranges::count_if(loop.links, has_it) != 2)
      property.refuse("bdrytype",
                      "a periodic boundary must stand on exactly two edges of one outline. Give "
                      "each pair a property of its own");
    return fmt::format(R"({{ {}periodic = "pair{}" }})",
                       property.number("bdrytype") == boundary_type::antiperiodic ? "anti" : "",
                       &property - file->boundaries.data() + 1);
  }

  [[nodiscard]] std::string flux_along(const Link& link, const Loop& loop) const {
    const FemmFile::Record* property = property_of(link);
    if (is_on_axis(link)) return R"("parallel")";
    if (property == nullptr) return R"("normal")";
    if (joins_two_edges(property)) return seam(*property, loop);
    const double type = property->number("bdrytype");
    if (type == boundary_type::prescribed) return potential(*property);
    if (type == boundary_type::mixed) return mixed(*property);
    property->refuse("bdrytype",
                     type > boundary_type::antiperiodic
                         ? "an air gap element cannot be imported. Fill the gap with air"
                         : "a boundary for eddy currents cannot be imported: fields are static");
  }

  [[nodiscard]] std::string wall(const Loop& loop) const {
    std::vector<std::string> fluxes;
    fluxes.reserve(loop.links.size());
    for (const Link& link : loop.links) fluxes.push_back(flux_along(link, loop));
    const bool is_uniform = std::ranges::count(fluxes, fluxes.front()) == std::ssize(fluxes) &&
                            !joins_two_edges(property_of(loop.links.front()));
    return fmt::format("{{ flux = {}, {} }}",
                       is_uniform ? fluxes.front() : fmt::format("[{}]", fmt::join(fluxes, ", ")),
                       shapes->polygon(plan->points, loop));
  }
};

void refuse_properties_within(const FemmPlan& plan) {
  for (int id = 0; id < std::ssize(plan.sources); ++id) {
    const auto has_it = [&](const Loop& loop) {
      return std::ranges::count(loop.links, id, &Link::id) > 0;
    };
    if (plan.sources[id].second == nullptr || has_it(plan.edge) ||
        std::ranges::any_of(plan.holes, has_it))
      continue;
    throw InputError(
        plan.sources[id].first->origin,
        "a boundary property within the model cannot be imported. Remove it from this edge");
  }
}

}  // namespace

std::string walls_text(const FemmFile& file, const FemmPlan& plan, const ShapeText& shapes) {
  const WallWriter writer{&file, &plan, &shapes};
  std::string text = "boundary = " + writer.wall(plan.edge) + "\n";
  std::string holes;
  for (const Loop& hole : plan.holes) holes += "  " + writer.wall(hole) + ",\n";
  refuse_properties_within(plan);
  return holes.empty() ? text : text + "holes = [\n" + holes + "]\n";
}

bool is_periodic(const FemmPlan& plan) {
  return std::ranges::any_of(plan.sources,
                             [](const auto& source) { return joins_two_edges(source.second); });
}

}  // namespace fluxmap::study
