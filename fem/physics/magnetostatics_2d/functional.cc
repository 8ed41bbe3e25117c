#include "fem/physics/magnetostatics_2d/functional.h"

#include <fmt/format.h>

#include <algorithm>

#include "fem/geometry/winding_sense.h"
#include "fem/input_checks.h"
#include "fem/physics/magnetostatics_2d/body.h"

namespace fluxmap::fem::plane {
namespace {

using Kind = Quantity::Kind;

bool reaches_far(const Quantity& quantity) {
  const bool is_energy = quantity.kind == Kind::energy || quantity.kind == Kind::coenergy;
  return quantity.kind == Kind::flux_linkage || quantity.kind == Kind::coil_voltage ||
         quantity.kind == Kind::coil_inductance || (is_energy && quantity.regions.empty());
}

/// Whether the currents, with those that mixed boundaries stand for, do not sum to zero.
bool has_net_current(const Layout& layout, const std::vector<Medium<Dual>>& media) {
  const std::vector<Dual> areas = layout.areas();
  double net = 0;
  double absolute_sum = 0;
  const auto add = [&](double current) {
    net += current;
    absolute_sum += std::abs(current);
  };
  for (std::size_t part = 0; part < areas.size(); ++part)
    add(areas[part].val() * media[part].current_density.val());
  for (const Arrangement::Piece& piece : layout.drawing().pieces()) {
    const auto wall = layout.boundary_condition_on(piece);
    if (wall && wall->is_robin() && !wall->edge->is_inner)
      add(-wall->edge->numbers[1].val() * norm(piece.curve.tangent(0.5)) * layout.device().unit);
  }
  return std::abs(net) > 1e-6 * absolute_sum;
}

void weigh_winding(const Layout& layout, const Quantity& linkage, Functional& result) {
  const Device& device = layout.device();
  const std::vector<Dual> areas = layout.areas();
  const std::vector<Dual> drawn = conducting_areas(layout);
  double net_turns = 0;
  double all_turns = 0;
  for (const int part : linkage.regions) {
    if (areas[part] <= 0.0) continue;
    result.factors[part] = device.copies() * signed_turns(device, linkage, part) / drawn[part];
    net_turns += (result.factors[part] * areas[part]).val();
    all_turns += std::abs((result.factors[part] * areas[part]).val());
  }
  if (std::abs(net_turns) > 1e-6 * all_turns && layout.potential_floats()) {
    result.caveat =
        "no boundary fixes the level of the potential, so only the flux between a coil's two sides "
        R"(has a value. Name both sides, or make a boundary's flux "parallel")";
  }
}

}  // namespace

bool grows_without_bound(const Layout& layout, const std::vector<Medium<Dual>>& media) {
  const Device& device = layout.device();
  const auto takes_current = [](const BoundaryEdge& edge) {
    return edge.condition == BoundaryEdge::Condition::parallel;
  };
  return !device.boundary && !device.is_axisymmetric() &&
         std::ranges::count(device.planes, Flux::parallel, &SymmetryPlane::flux) == 0 &&
         std::ranges::none_of(device.edges, takes_current) && has_net_current(layout, media);
}

void check_quantities(const Layout& layout, const std::vector<Medium<Dual>>& media,
                      std::span<const Quantity> quantities) {
  const Device& device = layout.device();
  const std::vector<Dual> areas = layout.areas();
  check_some_region_is_solved(device, areas);
  if (layout.potential_floats() && has_net_current(layout, media)) {
    throw InputError(device.regions.front().origin,
                     "inside a boundary that is \"normal\" or periodic all round, the currents "
                     "must sum to zero. Add "
                     "the return conductor, or make the flux \"parallel\"");
  }
  auto mark = layout.drawing().marked().begin();
  for (const Quantity& quantity : quantities) {
    if (quantity.is_at_point() && layout.parts_at(*mark++).empty()) {
      throw InputError(quantity.origin,
                       fmt::format("the point ({:g}, {:g}) is not in the solved space. Take one "
                                   "inside the boundary, on the positive side of the axis and of "
                                   "each symmetry plane",
                                   quantity.point.x.val(), quantity.point.y.val()));
    }
    check_regions_are_solved(device, quantity, areas);
    if (quantity.is_mechanical()) check_body_is_free(layout, quantity);
  }
}

std::optional<Point> find_point_contact(const Layout& layout,
                                        const std::vector<Medium<Dual>>& media) {
  const auto is_iron = [&](int part) {
    return part != Layer::nothing && media[part].curve == nullptr &&
           media[part].reluctivity < 0.1 / mu0;
  };
  std::vector<int> surfaces(layout.drawing().vertices().size());
  for (const Arrangement::Piece& piece : layout.drawing().pieces()) {
    if (is_iron(piece.left) == is_iron(piece.right)) continue;
    for (const int vertex : {piece.from, piece.to}) {
      if (++surfaces[vertex] > 2) return layout.drawing().vertices()[vertex];
    }
  }
  return std::nullopt;
}

std::vector<Functional> functionals_of(const Layout& layout, const std::vector<Medium<Dual>>& media,
                                       std::span<const Quantity> quantities) {
  const Device& device = layout.device();
  std::vector<Functional> result;
  auto mark = layout.drawing().marked().begin();
  const std::vector<Dual> volumes = layout.volumes();
  for (const Quantity& quantity : quantities) {
    Functional& functional = result.emplace_back(
        Functional{quantity.kind, quantity.axis, std::vector<Dual>(media.size())});
    for (const int part : quantity.regions) functional.factors[part] = 1.0;
    if (quantity.is_at_point()) {
      functional.vertex = *mark++;
      functional.factors[layout.parts_at(functional.vertex).front()] = 1.0;
    } else if (quantity.is_mechanical()) {
      functional.copies = copies_of_body(layout, quantity);
      functional.gap = closed_gap_of(device, quantity);
      functional.surfaces = magnetic_surfaces(layout, quantity);
      functional.pivot = Dual(device.unit) * across(quantity.point, 2);
    } else if (quantity.is_mean()) {
      Dual volume = 0.0;
      for (const int part : quantity.regions) volume += volumes[part];
      for (const int part : quantity.regions) functional.factors[part] = 1 / volume;
    } else if (quantity.kind == Kind::flux_linkage) {
      weigh_winding(layout, quantity, functional);
    } else if (!functional.is_peak() && quantity.coil < 0) {
      if (quantity.regions.empty()) functional.factors.assign(media.size(), 1.0);
      for (Dual& factor : functional.factors) factor *= device.copies();
    }
    if (reaches_far(quantity) && grows_without_bound(layout, media)) {
      functional.caveat =
          "the currents do not sum to zero, so in an open plane this depends on where space is cut "
          "off. Add the return conductor, or set a boundary";
    }
  }
  return result;
}

}  // namespace fluxmap::fem::plane
