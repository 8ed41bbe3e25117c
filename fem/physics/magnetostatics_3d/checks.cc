#include "fem/physics/magnetostatics_3d/checks.h"

#include <fmt/format.h>

#include <algorithm>

#include "fem/input_checks.h"
#include "fem/mesh/3d/faces.h"
#include "fem/physics/magnet.h"

namespace fluxmap::fem::solid {
namespace {

bool is_solved(const Layout& layout, const Point3& point) {
  return std::ranges::all_of(layout.solids(), [&](const Solid& solid) {
    const auto is_at = [&](const Face& face) {
      return face.solid == &solid && face.distance(point) < layout.tolerance();
    };
    return solid.role != Solid::Role::wall || std::ranges::any_of(layout.faces(), is_at) ||
           contains(solid.prism.outline, solid.prism.extrusion, point);
  });
}

void check_quantity(const Layout& layout, const Quantity& quantity) {
  const Device& device = layout.device();
  if (const Point3 point = place_of(quantity.point);
      quantity.is_at_point() && !is_solved(layout, point)) {
    throw InputError(
        quantity.origin,
        fmt::format("the point ({:g}, {:g}, {:g}) is not in the solved space. Take one "
                    "inside the boundary, on the positive side of each symmetry plane",
                    point.x, point.y, point.z));
  }
  check_regions_are_solved(device, quantity, layout.volumes());
  for (const int part : quantity.regions) {
    if (quantity.kind != Quantity::Kind::flux_linkage || device.regions[part].winding) continue;
    throw InputError(quantity.origin,
                     fmt::format("'{}' is no coil. Name a region that has a `winding`; one without "
                                 "a current serves as a search coil",
                                 device.regions[part].name));
  }
}

void check_body_is_free(const Device& device, const BaseMesh& mesh, const Quantity& force) {
  for (const BaseMesh::BoundaryCondition& wall : mesh.walls()) {
    if (!force.names(mesh.part(wall.cell))) continue;
    if (wall.plane < 0 && device.is_magnetic(mesh.part(wall.cell))) {
      refuse_body_on_boundary(force);
    }
    if (wall.plane >= 0 && force.kind == Quantity::Kind::torque &&
        device.planes[wall.plane].axis != force.axis) {
      refuse_torque_of_cut_body(force);
    }
  }
}

Point3 normal_of(const BaseMesh& mesh, int cell, int face) {
  const auto [first, second, third] = face_corners(mesh.corners()[cell], face);
  const std::vector<Point3>& points = mesh.points();
  const Point3 normal = cross(points[second] - points[first], points[third] - points[first]);
  return 1 / norm(normal) * normal;
}

/// No current can pass through a boundary that the flux meets at right angles.
void check_coils_clear_walls(const Device& device, const BaseMesh& mesh) {
  for (const BaseMesh::BoundaryCondition& wall : mesh.walls()) {
    if (wall.flux != Flux::normal) continue;
    const BaseMesh::Zone& zone = mesh.zones()[mesh.cells()[wall.cell].zone];
    std::vector<int> coils = zone.bores;
    if (zone.part != device.air() && device.regions[zone.part].winding) coils.push_back(zone.part);
    for (const int coil : coils) {
      const Region& region = device.regions[coil];
      const Point3 axis =
          place_of(region.extrusion.frame.value_or(Frame<Dual>()).axes.at(region.extrusion.axis));
      if (std::abs(dot(normal_of(mesh, wall.cell, wall.face), axis)) > 0.999) continue;
      throw InputError(region.origin,
                       fmt::format("the side of '{}' meets a wall with flux = \"normal\", which no "
                                   "current can cross. A plane along a coil's axis has flux = "
                                   "\"parallel\"",
                                   region.name));
    }
  }
}

}  // namespace

void check_shapes(const Layout& layout, std::span<const Quantity> quantities) {
  const Device& device = layout.device();
  check_some_region_is_solved(device, layout.volumes());
  for (int part = 0; part + 1 < device.air(); ++part) {
    const Region& region = device.regions[part];
    if (!region.winding ||
        layout.volumes()[part] >= (1 - 1e-6) * solved_volumes(device, part)[part])
      continue;
    throw InputError(
        region.origin,
        fmt::format("a later region cuts into the winding of '{}', whose current needs "
                    "its whole way round. Draw them apart, or list the coil last",
                    region.name));
  }
  for (const Quantity& quantity : quantities) check_quantity(layout, quantity);
}

void check_contacts(const Layout& layout, const BaseMesh& mesh,
                    std::span<const Quantity> quantities) {
  check_coils_clear_walls(layout.device(), mesh);
  for (const Quantity& quantity : quantities) {
    if (quantity.is_mechanical()) check_body_is_free(layout.device(), mesh, quantity);
  }
}

bool may_have_contacts(const Layout& layout, std::span<const Quantity> quantities) {
  const Device& device = layout.device();
  const auto meets_coil = [&](const SymmetryPlane& plane) {
    return plane.flux == Flux::normal &&
           std::ranges::any_of(layout.solids(), [&](const Solid& solid) {
             return solid.region >= 0 && device.regions[solid.region].winding &&
                    (solid.prism.extrusion.axis != plane.axis || solid.prism.extrusion.frame) &&
                    solid.prism.box().low[plane.axis] < plane.position + layout.tolerance();
           });
  };
  return device.boundary || std::ranges::any_of(device.planes, meets_coil) ||
         std::ranges::any_of(quantities, [&](const Quantity& quantity) {
           return quantity.kind == Quantity::Kind::torque && !device.planes.empty();
         });
}

std::optional<int> find_point_contact(const Device& device, const BaseMesh& mesh) {
  const auto is_iron = [&](int cell) {
    if (mesh.part(cell) == device.air()) return false;
    const Material& material = device.regions[mesh.part(cell)].material;
    return !material.curve && material.relative_permeability > 10.0;
  };
  std::vector<std::vector<int>> iron_at(mesh.points().size());
  for (int cell = 0; cell < std::ssize(mesh.cells()); ++cell) {
    if (!is_iron(cell)) continue;
    for (const int point : mesh.corners()[cell]) iron_at[point].push_back(cell);
  }
  for (int point = 0; point < std::ssize(iron_at); ++point) {
    std::vector<int>& unreached = iron_at[point];
    if (unreached.empty()) continue;
    std::vector<int> front{unreached.back()};
    unreached.pop_back();
    for (std::size_t next = 0; next < front.size(); ++next) {
      for (const int twin : mesh.cells()[front[next]].twins) {
        if (twin >= 0 && std::erase(unreached, twin / 4) > 0) front.push_back(twin / 4);
      }
    }
    if (!unreached.empty()) return point;
  }
  return std::nullopt;
}

std::vector<bool> find_sharp_points(const Device& device, const BaseMesh& mesh) {
  const auto same_matter = [&](int first, int second) {
    if (!device.is_magnetic(first) || !device.is_magnetic(second))
      return device.is_magnetic(first) == device.is_magnetic(second);
    const Region& a = device.regions[first];
    const Region& b = device.regions[second];
    return a.material.curve == b.material.curve &&
           a.material.relative_permeability == b.material.relative_permeability &&
           (first == second || is_same_magnet(Magnet<Dual>::of(a, 1), Magnet<Dual>::of(b, 1)));
  };
  // The facets of a cylinder turn by less than this, even from one side of a point to the other.
  constexpr double min_cosine = 0.8;
  std::vector<Point3> first_normals(mesh.points().size());
  std::vector<bool> is_sharp(first_normals.size());
  for (int side = 0; side < 4 * std::ssize(mesh.cells()); ++side) {
    const int cell = side / 4;
    const int twin = mesh.cells()[cell].twins.at(side % 4);
    if (twin < side || same_matter(mesh.part(cell), mesh.part(twin / 4))) continue;
    const Point3 normal = normal_of(mesh, cell, side % 4);
    for (const int point : face_corners(mesh.corners()[cell], side % 4)) {
      if (norm(first_normals[point]) == 0) first_normals[point] = normal;
      if (std::abs(dot(first_normals[point], normal)) < min_cosine) is_sharp[point] = true;
    }
  }
  return is_sharp;
}

}  // namespace fluxmap::fem::solid
