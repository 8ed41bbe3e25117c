#include "fem/geometry/device_picture.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "fem/geometry/solids.h"

namespace fluxmap::fem {
namespace {

struct Patch {
  Outline outline;
  int region;
  std::vector<Outline> holes{};
};

std::vector<Point> corners_of(const Outline& outline) {
  std::vector<Point> points;
  for (const Curve& curve : outline.curves()) {
    const int steps = curve.is_arc() ? 16 : 1;
    for (int step = 0; step < steps; ++step) points.push_back(curve.at(1.0 * step / steps));
  }
  return points;
}

/// Points of a solid's surface.
std::vector<Point3> surface_points(const Prism& prism) {
  const Extrusion& extrusion = prism.extrusion;
  const SweptCoordinates coordinates(extrusion);
  std::vector<Point3> points;
  if (extrusion.cad.solid) {
    for (const auto& triangle : extrusion.cad.solid->triangles()) {
      for (const Point3& corner : triangle) points.push_back(coordinates.to_global(corner));
    }
    return points;
  }
  const int steps = extrusion.is_revolved ? 48 : 1;
  for (const Point& flat : corners_of(prism.outline)) {
    for (int step = 0; step <= steps; ++step)
      points.push_back(coordinates.point_at(
          flat, std::lerp(extrusion.from.val(), extrusion.to.val(), 1.0 * step / steps)));
  }
  return points;
}

/// The convex hull of a solid as it is seen along an axis, by its farthest point in each direction.
Outline hull_of(const Prism& prism, int normal) {
  constexpr int directions = 180;
  const std::vector<Point3> points = surface_points(prism);
  const double size = prism.box().diagonal();
  std::vector<Corner> corners;
  for (int index = 0; index < directions; ++index) {
    const double angle = 2 * pi * (index + 0.37) / directions;
    const Point farthest =
        across(std::ranges::max(
                   points, {},
                   [&](const Point3& point) {
                     return dot(across(point, normal), Point{std::cos(angle), std::sin(angle)});
                   }),
               normal);
    const auto is_it = [&](const Corner& corner) {
      return norm(place_of(corner.point) - farthest) < 1e-6 * size;
    };
    if (std::ranges::none_of(corners, is_it)) corners.push_back({{farthest.x, farthest.y}});
  }
  return Outline::polygon(std::move(corners), {});
}

std::vector<Patch> patches_of(const Device& device, int normal) {
  std::vector<Patch> patches;
  if (!device.is_solid()) {
    for (int region = 0; region < device.air(); ++region) {
      patches.push_back({device.regions[region].outline, region});
      for (const auto& [prism, is_hole] : device.regions[region].extra_pieces)
        is_hole ? patches.back().holes.push_back(prism.outline)
                : patches.push_back({prism.outline, region});
    }
    return patches;
  }
  const Box3 far = solid::far_box(device, solid::extent_in_space(device, {}), 1);
  for (const solid::Solid& part : solid::solids_of(device, far)) {
    if (part.role != solid::Solid::Role::matter) continue;
    const Extrusion& extrusion = part.prism.extrusion;
    patches.push_back({extrusion.is_plain() && extrusion.axis == normal
                           ? part.prism.outline
                           : hull_of(part.prism, normal),
                       part.region});
  }
  return patches;
}

std::pair<std::string_view, std::string_view> matter_and_colour(const Region& region) {
  if (region.material.remanence != 0.0) return {"magnet", "#8fc7ec"};
  if (region.material.is_magnetic) return {"iron", "#b9bec4"};
  if (region.winding || region.current != 0.0) return {"conductor", "#f0b26b"};
  return {"not magnetic", "#f6f6f0"};
}

/// The place within a patch that is farthest from all edges and from the earlier labels.
std::optional<Point> place_for_label(std::span<const Patch> patches, std::size_t own,
                                     std::span<const Point> taken,
                                     const std::function<bool(const Point&)>& is_shown) {
  constexpr int steps = 15;
  const Box& box = patches[own].outline.box();
  std::pair<double, std::optional<Point>> best{-Box::far, std::nullopt};
  for (int sample = 0; sample < steps * steps; ++sample) {
    const auto [row, column] = std::div(sample, steps);
    const Point point{std::lerp(box.low.x, box.high.x, (column + 0.5) / steps),
                      std::lerp(box.low.y, box.high.y, (row + 0.5) / steps)};
    const auto holds = [&](const Outline& outline) { return outline.contains(point); };
    const auto covers = [&](const Patch& patch) {
      return holds(patch.outline) && std::ranges::none_of(patch.holes, holds);
    };
    if (!covers(patches[own]) || !is_shown(point)) continue;
    double room = Box::far;
    bool is_covered = false;
    for (std::size_t later = own; later < patches.size(); ++later) {
      if (!patches[later].outline.box().touches(box, 0)) continue;
      is_covered |= later > own && covers(patches[later]);
      for (const Curve& curve : patches[later].outline.curves())
        room = std::min(room, curve.distance(point));
    }
    for (const Point& label : taken) room = std::min(room, norm(label - point) / 3);
    room -= 1e-3 * norm(point - 0.5 * (box.low + box.high)) + (is_covered ? box.diagonal() : 0);
    if (room > best.first) best = {room, point};
  }
  return best.second;
}

void add_mirror_lines(const Device& device, int normal, const Box& view, Canvas& canvas) {
  std::vector<SymmetryPlane> planes = device.planes;
  if (device.is_axisymmetric()) planes.emplace_back();
  for (const SymmetryPlane& plane : planes) {
    if (plane.axis == normal) continue;
    std::array ends{view.low, view.high};
    for (Point& end : ends)
      (plane.axis == axes_across(normal)[0] ? end.x : end.y) = plane.position.val();
    canvas.add_path(canvas.path_through(ends, false),
                    R"(stroke="#333" stroke-dasharray="10 3 2 3")");
  }
}

}  // namespace

Canvas::Axes axes_of(const Device& device, int normal) {
  std::string unit = fmt::format("{:g} m", device.unit);
  for (const auto& [metres, name] :
       {std::pair{1.0, "m"}, {1e-2, "cm"}, {1e-3, "mm"}, {1e-6, "um"}, {0.0254, "inches"}}) {
    if (metres == device.unit) unit = name;
  }
  const std::string_view names = device.is_axisymmetric() ? "rz" : "xyz";
  const auto [first, second] = axes_across(normal);
  return {fmt::format("{} in {}", names[first], unit), fmt::format("{} in {}", names[second], unit),
          true};
}

void annotate_regions(const Device& device, int normal, const Box& view, Canvas& canvas) {
  const std::vector<Patch> patches = patches_of(device, normal);
  std::vector<Point> labels;
  std::set<std::string> named;
  for (std::size_t index = 0; index < patches.size(); ++index) {
    const Region& region = device.regions[patches[index].region];
    const bool is_magnet = region.material.remanence != 0.0;
    // Air is drawn to make room, and other regions mostly fill it.
    const bool is_air = !region.material.is_magnetic && region.material.density == 0.0 &&
                        region.material.conductivity == 0.0 && region.current == 0.0 &&
                        region.drive.empty();
    if (!is_magnet && (is_air || named.contains(region.name))) continue;
    const auto is_shown = [&](const Point& point) {
      return view.touches({point, point}, 0) &&
             (device.is_solid() || !device.boundary || device.boundary->outline.contains(point));
    };
    const std::optional<Point> place = place_for_label(patches, index, labels, is_shown);
    if (!place) continue;
    const bool is_named = named.insert(region.name).second;
    if (is_named) canvas.add_label(labels.emplace_back(*place), region.name, is_magnet ? -11 : 0);
    const Point direction =
        across(region.material.remanence.val() *
                   region.magnetization_at(lift(*place, normal, region.box().centre()[normal])),
               normal);
    if (norm(direction) > 0.3 * std::abs(region.material.remanence.val()))
      canvas.add_arrow(*place, direction);
  }
}

std::string draw_device(const Device& device, int normal) {
  const std::vector<Patch> patches = patches_of(device, normal);
  Box view;
  for (const Patch& patch : patches) view.include(patch.outline.box());
  if (device.is_axisymmetric()) view.include(Point{0, view.low.y});
  const Point margin{0.08 * view.diagonal(), 0.05 * view.diagonal()};
  view = {view.low - margin, view.high + margin};
  Canvas canvas(view, axes_of(device, normal));
  std::vector<std::string_view> matters;
  for (const Patch& patch : patches) {
    const Region& region = device.regions[patch.region];
    const auto [matter, colour] = matter_and_colour(region);
    std::string path = canvas.path_through(corners_of(patch.outline), true);
    for (const Outline& hole : patch.holes) path += canvas.path_through(corners_of(hole), true);
    canvas.add_path(path,
                    fmt::format(R"(fill="{}" fill-rule="evenodd" fill-opacity="{}" stroke="#333")",
                                colour, device.is_solid() ? 0.5 : 1));
    if (std::ranges::count(matters, matter) == 0)
      canvas.add_key(colour, matters.emplace_back(matter));
  }
  if (device.boundary && (!device.is_solid() || (device.boundary->extrusion.is_plain() &&
                                                 device.boundary->extrusion.axis == normal))) {
    canvas.add_path(canvas.path_through(corners_of(device.boundary->outline), true),
                    R"(fill="none" stroke="#333" stroke-dasharray="3 3")");
  }
  for (const Outline& hole : device.holes) {
    canvas.add_path(canvas.path_through(corners_of(hole), true),
                    R"(fill="#fff" stroke="#333" stroke-dasharray="3 3")");
  }
  add_mirror_lines(device, normal, view, canvas);
  annotate_regions(device, normal, view, canvas);
  return canvas.to_svg("The regions of the device");
}

}  // namespace fluxmap::fem
