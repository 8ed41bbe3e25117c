#include "fem/physics/magnetostatics_3d/functional.h"

#include <algorithm>

#include "fem/geometry/winding_sense.h"
#include "fem/mesh/3d/faces.h"

namespace fluxmap::fem::solid {
namespace {

using Kind = Quantity::Kind;

int topmost_part_at(const Device& device, const BaseMesh& mesh, int point) {
  int topmost = -1;
  for (int cell = 0; cell < std::ssize(mesh.cells()); ++cell) {
    if (mesh.part(cell) != device.air() && std::ranges::count(mesh.corners()[cell], point) > 0)
      topmost = std::max(topmost, mesh.part(cell));
  }
  return topmost < 0 ? device.air() : topmost;
}

std::vector<Source<Dual>> sources_of_one_ampere(const Device& device, const BaseMesh& mesh,
                                                const Quantity& linkage) {
  std::vector<Dual> densities(device.air(), 0.0);
  for (const int part : linkage.regions)
    densities[part] = signed_turns(device, linkage, part) / winding_area(device, part);
  return sources_of(device, mesh.zones(), densities);
}

/// By part.
std::vector<Dual> weights_of(const Layout& layout, const Quantity& quantity) {
  const Device& device = layout.device();
  Dual weight = 1.0;
  if (quantity.is_mean()) {
    Dual volume = 0.0;
    for (const int part : quantity.regions) volume += layout.volumes()[part];
    weight = 1 / volume;
  } else if (quantity.kind >= Kind::flux_linkage) {
    weight = device.copies();
  }
  const bool is_everywhere = quantity.kind >= Kind::energy && quantity.regions.empty();
  std::vector<Dual> weights(device.air() + 1, is_everywhere ? weight : Dual(0.0));
  for (const int part : quantity.regions) weights[part] = weight;
  return weights;
}

}  // namespace

bool cuts_body(const BaseMesh& mesh, int plane, const Quantity& force) {
  return std::ranges::any_of(mesh.walls(), [&](const BaseMesh::BoundaryCondition& wall) {
    return wall.plane == plane && force.names(mesh.part(wall.cell));
  });
}

std::vector<Functional> functionals_of(const Layout& layout, const BaseMesh& mesh,
                                       std::span<const Quantity> quantities) {
  const Device& device = layout.device();
  std::vector<Functional> result;
  auto mark = mesh.marked().begin();
  for (const Quantity& quantity : quantities) {
    Functional& functional = result.emplace_back(Functional{&quantity});
    std::vector<Dual> weights = weights_of(layout, quantity);
    if (quantity.is_at_point()) {
      functional.point = *mark++;
      weights[topmost_part_at(device, mesh, functional.point)] = 1.0;
    } else if (quantity.is_mechanical()) {
      functional.copies = copies_of_body(
          device, quantity, [&](int plane) { return cuts_body(mesh, plane, quantity); });
      functional.gap = closed_gap_of(device, quantity);
      functional.pivot = Dual(device.unit) * quantity.point;
    } else if (quantity.kind == Kind::flux_linkage) {
      functional.linked = sources_of_one_ampere(device, mesh, quantity);
    }
    for (const BaseMesh::Zone& zone : mesh.zones()) {
      const bool is_enclosed =
          quantity.kind == Kind::flux_linkage &&
          std::ranges::any_of(zone.bores, [&](int coil) { return quantity.names(coil); });
      functional.factors.push_back(is_enclosed ? Dual(device.copies()) : weights[zone.part]);
    }
  }
  return result;
}

std::vector<double> virtual_displacement(const Device& device, const BaseMesh& mesh,
                                         const Quantity& force) {
  if (std::ranges::none_of(force.regions, [&](int part) { return device.is_magnetic(part); }))
    return {};
  std::vector<double> fractions(mesh.points().size());
  std::vector<bool> given(fractions.size());
  std::vector<bool> slides_along(device.planes.size());
  for (int plane = 0; plane < std::ssize(slides_along); ++plane)
    slides_along[plane] = cuts_body(mesh, plane, force);
  for (const BaseMesh::BoundaryCondition& wall : mesh.walls()) {
    if (wall.plane >= 0 && slides_along[wall.plane]) continue;
    for (const int point : face_corners(mesh.corners()[wall.cell], wall.face)) given[point] = true;
  }
  std::vector<bool> is_matter(given.size());
  for (int cell = 0; cell < std::ssize(mesh.cells()); ++cell) {
    if (!device.is_magnetic(mesh.part(cell))) continue;
    for (const int point : mesh.corners()[cell]) {
      const double own = force.names(mesh.part(cell)) ? 1 : 0;
      fractions[point] = is_matter[point] && fractions[point] != own ? 0.5 : own;
      given[point] = is_matter[point] = true;
    }
  }
  HarmonicExtension(mesh.points(), mesh.corners(), given).fill(fractions);
  return fractions;
}

}  // namespace fluxmap::fem::solid
