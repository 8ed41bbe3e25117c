#include "fem/plane/functional.h"

#include <fmt/format.h>

#include <algorithm>

#include "fem/refusals.h"

namespace fluxmap::fem {
namespace {

using Kind = Quantity::Kind;

/// The parts that meet at a vertex, the topmost first.
std::vector<int> parts_at(const Layout& layout, int vertex) {
  std::vector<int> parts;
  for (const Drawing::Piece& piece : layout.drawing().pieces()) {
    if (piece.from == vertex || piece.to == vertex)
      parts.insert(parts.end(), {piece.left, piece.right});
  }
  if (parts.empty()) parts.push_back(layout.drawing().part_at(layout.drawing().vertices()[vertex]));
  std::erase(parts, Layer::nothing);
  std::ranges::sort(parts, std::greater(),
                    [&](int part) { return part == layout.device().air() ? -1 : part; });
  return parts;
}

/// Whether the body of a force lies against a wall, along a piece.
bool rests_on(const Quantity& force, const Drawing::Piece& piece) {
  return force.names(piece.left) || force.names(piece.right);
}

bool cuts_body(const Layout& layout, int plane, const Quantity& force) {
  return std::ranges::any_of(layout.drawing().pieces(), [&](const Drawing::Piece& piece) {
    const auto wall = layout.wall_along(piece);
    return wall && wall->plane == plane && rests_on(force, piece);
  });
}

bool reaches_far(const Quantity& quantity) {
  return quantity.kind == Kind::flux_linkage ||
         (quantity.kind >= Kind::energy && quantity.regions.empty());
}

/// Whether currents that do not sum to zero make the planar potential grow without bound.
bool has_net_current(const Layout& layout, const std::vector<Medium<Dual>>& media) {
  const Device& device = layout.device();
  if (device.is_axisymmetric() ||
      std::ranges::count(device.planes, Flux::parallel, &SymmetryPlane::flux) > 0) {
    return false;
  }
  const std::vector<Dual> areas = layout.areas();
  double net = 0;
  double gross = 0;
  for (std::size_t part = 0; part < areas.size(); ++part) {
    net += areas[part].val() * media[part].current_density.val();
    gross += std::abs(areas[part].val() * media[part].current_density.val());
  }
  return std::abs(net) > 1e-6 * gross;
}

void check_body_is_free(const Layout& layout, const std::vector<Medium<Dual>>& media,
                        const Quantity& force) {
  const Device& device = layout.device();
  const auto magnetic = [&](const std::vector<int>& parts, bool named) {
    const auto found = std::ranges::find_if(
        parts, [&](int part) { return media[part].is_magnetic && force.names(part) == named; });
    return found == parts.end() ? nullptr : &device.regions[*found];
  };
  for (int vertex = 0; vertex < std::ssize(layout.drawing().vertices()); ++vertex) {
    const std::vector<int> parts = parts_at(layout, vertex);
    const Region* moving = magnetic(parts, true);
    const Region* resting = magnetic(parts, false);
    if (moving == nullptr || resting == nullptr) continue;
    refuse_body_on_matter(force, *moving, *resting);
  }
  for (const Drawing::Piece& piece : layout.drawing().pieces()) {
    const auto wall = layout.wall_along(piece);
    if (!wall || wall->is_axis || !rests_on(force, piece)) continue;
    if (wall->plane >= 0 && force.kind == Kind::torque) {
      refuse_torque_of_cut_body(force);
    }
    if (wall->plane < 0 && media[std::max(piece.left, piece.right)].is_magnetic) {
      refuse_body_on_boundary(force);
    }
  }
}

/// A body that a symmetry plane cuts is one with its mirror image.
double copies_of_body(const Layout& layout, const Quantity& force) {
  const Device& device = layout.device();
  if (device.is_axisymmetric() && (force.kind != Kind::force || force.axis != 1)) return 0;
  double copies = 1;
  for (int plane = 0; plane < std::ssize(device.planes); ++plane) {
    if (!cuts_body(layout, plane, force)) continue;
    copies *= device.planes[plane].axis == force.axis ? 0 : 2;
  }
  return copies;
}

/// The first region sets the winding's sense; one whose current opposes it is a return side.
void weigh_winding(const Layout& layout, const std::vector<Medium<Dual>>& media,
                   const Quantity& linkage, Functional& result) {
  const Device& device = layout.device();
  const std::vector<Dual> areas = layout.areas();
  const std::vector<Dual> drawn = drawn_areas(layout);
  const double first_current = media[linkage.regions.front()].current_density.val();
  for (const int part : linkage.regions) {
    if (areas[part] <= 0.0) continue;
    const Dual& turns = device.regions[part].turns;
    const bool returns = turns > 0.0 && media[part].current_density.val() * first_current < 0;
    result.factors[part] = (returns ? -1 : 1) * device.copies() * turns / drawn[part];
  }
}

}  // namespace

void check_quantities(const Layout& layout, const std::vector<Medium<Dual>>& media,
                      std::span<const Quantity> quantities) {
  const Device& device = layout.device();
  const std::vector<Dual> areas = layout.areas();
  check_some_region_is_solved(device, areas);
  if (device.boundary && device.boundary->flux == Flux::normal && has_net_current(layout, media)) {
    throw InputError(device.regions.front().origin,
                     "inside a boundary with flux = \"normal\" the currents must sum to zero. Add "
                     "the return conductor, or make the flux \"parallel\"");
  }
  auto mark = layout.drawing().marked().begin();
  for (const Quantity& quantity : quantities) {
    if (quantity.is_at_point() && parts_at(layout, *mark++).empty()) {
      throw InputError(quantity.origin,
                       fmt::format("the point ({:g}, {:g}) is not in the solved space. Take one "
                                   "inside the boundary, on the positive side of the axis and of "
                                   "each symmetry plane",
                                   quantity.point.x.val(), quantity.point.y.val()));
    }
    check_regions_are_solved(device, quantity, areas);
    if (quantity.is_mechanical()) check_body_is_free(layout, media, quantity);
  }
}

std::optional<Point> find_point_contact(const Layout& layout,
                                        const std::vector<Medium<Dual>>& media) {
  const auto is_iron = [&](int part) {
    return part != Layer::nothing && media[part].curve == nullptr &&
           media[part].reluctivity < 0.1 / mu0;
  };
  std::vector<int> surfaces(layout.drawing().vertices().size());
  for (const Drawing::Piece& piece : layout.drawing().pieces()) {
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
      functional.factors[parts_at(layout, functional.vertex).front()] = 1.0;
    } else if (quantity.is_mechanical()) {
      functional.copies = copies_of_body(layout, quantity);
      functional.pivot = Dual(device.unit) * across(quantity.point, 2);
    } else if (quantity.kind == Kind::mean_flux_density) {
      Dual volume = 0.0;
      for (const int part : quantity.regions) volume += volumes[part];
      for (const int part : quantity.regions) functional.factors[part] = 1 / volume;
    } else if (quantity.kind == Kind::flux_linkage) {
      weigh_winding(layout, media, quantity, functional);
    } else if (!functional.is_peak()) {
      if (quantity.regions.empty()) functional.factors.assign(media.size(), 1.0);
      for (Dual& factor : functional.factors) factor *= device.copies();
    }
    if (reaches_far(quantity) && !device.boundary && has_net_current(layout, media)) {
      functional.caveat =
          "the currents do not sum to zero, so in an open plane this depends on where space is cut "
          "off. Add the return conductor, or set a boundary";
    }
  }
  return result;
}

std::vector<double> virtual_displacement(const Layout& layout,
                                         const std::vector<Medium<Dual>>& media,
                                         const Quantity& force, const BaseMesh& mesh,
                                         std::span<const int> parts) {
  if (std::ranges::none_of(force.regions, [&](int part) { return media[part].is_magnetic; })) {
    return {};
  }
  std::vector<double> shares(mesh.triangles().points.size());
  std::vector<bool> given(shares.size());
  const auto& pieces = layout.drawing().pieces();
  for (std::size_t index = 0; index < pieces.size(); ++index) {
    const auto wall = layout.wall_along(pieces[index]);
    // Along the axis or a plane that cuts the body, the displacement slides and does no work.
    if (!wall || wall->is_axis || (wall->plane >= 0 && cuts_body(layout, wall->plane, force)))
      continue;
    for (const int point : mesh.triangles().along_piece[index]) given[point] = true;
  }
  for (std::size_t index = 0; index < parts.size(); ++index) {
    const BaseMesh::Cell& cell = mesh.cells()[index];
    if (!media[parts[index]].is_magnetic) continue;
    for (int corner = 0; corner < 3; ++corner) {
      given[cell.nodes.at(corner)] = true;
      shares[cell.nodes.at(corner)] = force.names(parts[index]) ? 1 : 0;
    }
  }
  Smoother(mesh.triangles().points, mesh.triangles().corners, given).fill(shares);
  return shares;
}

}  // namespace fluxmap::fem
