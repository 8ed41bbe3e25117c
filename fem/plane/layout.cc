#include "fem/plane/layout.h"

#include <algorithm>

#include "fem/discretisation.h"

namespace fluxmap::fem {
namespace {

constexpr double drawing_resolution = 1e-7;  // of the extent; finer detail is lost

Box square_about(const Box& box, double half_width) {
  const Point centre = 0.5 * (box.low + box.high);
  return {centre - Point{half_width, half_width}, centre + Point{half_width, half_width}};
}

Outline outline_of(const Box& box) {
  return Outline::rectangle({box.low.x, box.low.y}, {box.high.x, box.high.y}, {});
}

/// Covers all of `world` where coordinate `axis` is below `position`.
Outline half_space(const Box& world, int axis, const Dual& position) {
  const Box cover = square_about(world, world.diagonal() + std::abs(position.val()));
  MovingPoint high{cover.high.x, cover.high.y};
  (axis == 0 ? high.x : high.y) = position;
  return Outline::rectangle({cover.low.x, cover.low.y}, high, {});
}

}  // namespace

Box extent_of(const Device& device, std::span<const Quantity> quantities) {
  Box extent;
  for (const Region& region : device.regions) extent.include(region.outline.box());
  for (const Outline& guide : device.guides) extent.include(guide.box());
  for (const Quantity& quantity : quantities) {
    if (quantity.is_at_point()) extent.include(across(place_of(quantity.point), 2));
  }
  if (device.is_axisymmetric()) extent.include(Point{0, extent.low.y});
  for (const SymmetryPlane& plane : device.planes) {
    Point foot = extent.low;
    (plane.axis == 0 ? foot.x : foot.y) = plane.position.val();
    extent.include(foot);
  }
  return extent;
}

Box far_box(const Device& device, const Box& extent, double accuracy) {
  // The cut reflects the device's dipole field, which falls with the square of the distance in
  // the plane and with the cube about an axis.
  const double reach =
      std::pow(1 / (cut_off_share * accuracy), device.is_axisymmetric() ? 1.0 / 3 : 1.0 / 2);
  return square_about(extent, reach * extent.diagonal());
}

std::vector<Dual> solved_plane_volumes(const Device& device) {
  const Box extent = extent_of(device, {});
  return Layout(device, {}, square_about(extent, extent.diagonal())).volumes();
}

std::vector<Dual> drawn_areas(const Layout& layout) {
  const Device& device = layout.device();
  if (device.planes.empty()) return layout.areas();
  return Layout(device, {}, far_box(device, layout.extent(), 1), false).areas();
}

Layout::Layout(const Device& device, std::span<const Quantity> quantities, const Box& far,
               bool with_planes)
    : device_(&device), extent_(extent_of(device, quantities)) {
  std::vector<Layer> layers;
  const auto add = [&](const Layer& layer, const Wall& wall) {
    layers.push_back(layer);
    walls_.push_back(wall);
  };
  const Outline& edge =
      device.boundary ? device.boundary->outline : own_outlines_.emplace_back(outline_of(far));
  const Wall edge_wall{device.boundary ? device.boundary->flux : Flux::parallel};
  add({&edge, device.air()}, edge_wall);
  // Guides come first, so that the pieces are the same wherever among them a region stands.
  for (const Outline& guide : device.guides) add({&guide, Layer::guide}, edge_wall);
  for (int region = 0; region < device.air(); ++region) {
    add({&device.regions[region].outline, region}, edge_wall);
  }
  if (device.boundary) add({&edge, Layer::nothing, true}, edge_wall);
  Box world = edge.box();
  world.include(extent_);
  for (int index = 0; with_planes && index < std::ssize(device.planes); ++index) {
    const SymmetryPlane& plane = device.planes[index];
    add({&own_outlines_.emplace_back(half_space(world, plane.axis, plane.position))},
        {plane.flux, index});
  }
  if (device.is_axisymmetric()) {
    add({&own_outlines_.emplace_back(half_space(world, 0, 0.0))}, {.is_axis = true});
  }
  std::vector<Point> places;
  for (const Quantity& quantity : quantities) {
    if (!quantity.is_at_point()) continue;
    marks_.push_back(across(quantity.point, 2));
    places.push_back(across(place_of(quantity.point), 2));
  }
  drawing_.emplace(std::move(layers), places, drawing_resolution * extent_.diagonal());
}

std::optional<Layout::Wall> Layout::wall_along(const Drawing::Piece& piece) const {
  if (piece.left != Layer::nothing && piece.right != Layer::nothing) return std::nullopt;
  Wall wall = walls_[piece.sources.back().layer];
  const auto runs_along = [&](const Curve& edge) {
    return edge.distance(piece.curve.at(0.5)) < 10 * drawing_->tolerance();
  };
  if (device_->boundary && wall.plane < 0 && !wall.is_axis &&
      std::ranges::any_of(device_->boundary->normal_edges, runs_along))
    wall.flux = Flux::normal;
  return wall;
}

std::vector<Dual> Layout::areas() const {
  std::vector<Dual> areas = drawing_->sizes(device_->air(), false);
  for (Dual& area : areas) area *= device_->unit * device_->unit;
  return areas;
}

std::vector<Dual> Layout::volumes() const {
  const bool revolved = device_->is_axisymmetric();
  std::vector<Dual> volumes = drawing_->sizes(device_->air(), revolved);
  for (Dual& volume : volumes) {
    volume *= std::pow(device_->unit, 3);
    if (!revolved) volume *= device_->depth;
  }
  return volumes;
}

}  // namespace fluxmap::fem
