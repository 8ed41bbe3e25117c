#include "fem/geometry/layout_2d.h"

#include <algorithm>

#include "core/constants.h"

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

Outline outline_of(const Slideway& slideway, const Box& world) {
  if (slideway.turns())
    return Outline::circle({slideway.pivot.x, slideway.pivot.y}, slideway.level, {});
  const Box cover = square_about(world, world.diagonal());
  const auto end_at = [&](const Point& corner) {
    return slideway.axis == 0 ? MovingPoint{corner.x, slideway.level}
                              : MovingPoint{slideway.level, corner.y};
  };
  return Outline::slit({end_at(cover.low)}, end_at(cover.high), {});
}

/// The edges in quarters, since a Curve bends by a right angle at most.
std::vector<std::pair<Curve, const BoundaryEdge*>> curves_of(std::span<const BoundaryEdge> edges) {
  std::vector<std::pair<Curve, const BoundaryEdge*>> curves;
  for (const BoundaryEdge& edge : edges) {
    const auto at = [&](int quarter) {
      return point_on_arc(place_of(edge.from), place_of(edge.to), edge.sweep, quarter / 4.0);
    };
    for (int quarter = 0; quarter < 4 && norm(at(0) - at(4)) > 0; ++quarter)
      curves.emplace_back(Curve(at(quarter), at(quarter + 1), edge.sweep / 4), &edge);
  }
  return curves;
}

}  // namespace

Box extent_of(const Device& device, std::span<const Quantity> quantities) {
  Box extent;
  for (const Region& region : device.regions) {
    extent.include(region.outline.box());
    for (const RegionPiece& sheet : region.extra_pieces) extent.include(sheet.prism.outline.box());
  }
  for (const Outline& guide : device.guides) extent.include(guide.box());
  for (const Outline& hole : device.holes) extent.include(hole.box());
  for (const BoundaryEdge& edge : device.edges) {
    if (edge.is_inner)
      extent.include(Outline::slit({edge.from, edge.sweep}, edge.to, edge.origin).box());
  }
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
      std::pow(1 / (cut_off_fraction * accuracy), device.is_axisymmetric() ? 1.0 / 3 : 1.0 / 2);
  return square_about(extent, reach * extent.diagonal());
}

std::vector<Dual> solved_plane_volumes(const Device& device) {
  const Box extent = extent_of(device, {});
  return Layout(device, {}, square_about(extent, extent.diagonal())).volumes();
}

std::vector<Dual> drawn_areas(const Layout& layout, Arrangement::Weight weight) {
  const Device& device = layout.device();
  if (device.planes.empty()) return layout.areas(weight);
  return Layout(device, {}, far_box(device, layout.extent(), 1), false).areas(weight);
}

Layout::Layout(const Device& device, std::span<const Quantity> quantities, const Box& far,
               bool with_planes, std::optional<Slideway> slideway)
    : device_(&device), extent_(extent_of(device, quantities)), slideway_(std::move(slideway)) {
  std::vector<Layer> layers;
  const auto add = [&](const Layer& layer, const BoundaryCondition& wall) {
    layers.push_back(layer);
    walls_.push_back(wall);
  };
  const Outline& edge =
      device.boundary ? device.boundary->outline : own_outlines_.emplace_back(outline_of(far));
  const BoundaryCondition edge_wall{device.boundary ? device.boundary->flux : Flux::parallel};
  add({&edge, device.air()}, edge_wall);
  // Guides come first, so that the pieces are the same wherever among them a region stands.
  for (const Outline& guide : device.guides) add({&guide, Layer::guide}, edge_wall);
  if (slideway_) {
    slideway_layer_ = static_cast<int>(layers.size());
    add({&own_outlines_.emplace_back(outline_of(*slideway_, edge.box())), Layer::guide}, edge_wall);
  }
  for (const BoundaryEdge& inner : device.edges) {
    if (!inner.is_inner) continue;
    own_outlines_.push_back(Outline::slit({inner.from, inner.sweep}, inner.to, inner.origin));
    add({&own_outlines_.back(), Layer::guide}, edge_wall);
  }
  for (int region = 0; region < device.air(); ++region) {
    add({&device.regions[region].outline, region}, edge_wall);
    for (const RegionPiece& sheet : device.regions[region].extra_pieces)
      add({&sheet.prism.outline, sheet.is_hole ? Layer::hole : region}, edge_wall);
  }
  for (const Outline& hole : device.holes) add({&hole}, edge_wall);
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
  for (const Quantity& quantity : quantities) {
    if (quantity.is_at_point()) marks_.push_back(across(quantity.point, 2));
  }
  draw(layers);
  if (std::ranges::all_of(device.edges, [](const BoundaryEdge& own) { return own.partner < 0; }))
    return;
  std::ranges::move(periodic_images(device, drawing(), find_motion(drawing(), marks_), edges_),
                    std::back_inserter(marks_));
  draw(layers);
  periodic_pairs_ = find_periodic_pairs(device, drawing(), edges_);
}

void Layout::find_edges() {
  const auto curves = curves_of(device_->edges);
  const BoxTree tree(curves, [](const auto& own) { return own.first.box(); });
  const double tolerance = 10 * drawing_->tolerance();
  edges_.clear();
  for (const Arrangement::Piece& piece : drawing_->pieces()) {
    const BoundaryCondition& wall = walls_[piece.sources.back().layer];
    const bool is_inner = std::min(piece.left, piece.right) != Layer::nothing;
    const BoundaryEdge*& found = edges_.emplace_back();
    if (curves.empty() || (!is_inner && (wall.plane >= 0 || wall.is_axis))) continue;
    const Point middle = piece.curve.at(0.5);
    for (const int near : tree.touching(box_of_point(middle), tolerance)) {
      const auto& [curve, edge] = curves[near];
      if (edge->is_inner == is_inner && curve.distance(middle) < tolerance) found = edge;
    }
  }
}

void Layout::draw(const std::vector<Layer>& layers) {
  std::vector<Point> places(marks_.size());
  std::ranges::transform(marks_, places.begin(), [](const auto& mark) { return place_of(mark); });
  drawing_.emplace(layers, places, drawing_resolution * extent_.diagonal());
  find_edges();
}

bool Layout::is_on_slideway(const Arrangement::Piece& piece) const {
  return std::ranges::count(piece.sources, slideway_layer_, &Arrangement::Source::layer) > 0;
}

Point Layout::beside(const Arrangement::Piece& piece, bool is_left) const {
  const Point tangent = piece.curve.tangent(0.5);
  return piece.curve.at(0.5) +
         (is_left ? 30 : -30) * drawing_->tolerance() / norm(tangent) * left_of(tangent);
}

bool Layout::moves_beside(const Arrangement::Piece& piece, bool is_left) const {
  return slideway_->depth_of(beside(piece, is_left)) > 0;
}

std::optional<Layout::BoundaryCondition> Layout::boundary_condition_on(
    const Arrangement::Piece& piece) const {
  const BoundaryEdge* edge = edges_[&piece - drawing_->pieces().data()];
  if (edge == nullptr && std::min(piece.left, piece.right) != Layer::nothing) return std::nullopt;
  if (edge == nullptr) return walls_[piece.sources.back().layer];
  const bool is_parallel = edge->condition == BoundaryEdge::Condition::parallel;
  return BoundaryCondition{.flux = is_parallel ? Flux::parallel : Flux::normal, .edge = edge};
}

bool Layout::potential_floats() const {
  using enum BoundaryEdge::Condition;

  return std::ranges::none_of(drawing_->pieces(), [&](const Arrangement::Piece& piece) {
    const auto wall = boundary_condition_on(piece);
    if (!wall || wall->edge == nullptr) return wall && wall->flux == Flux::parallel;
    const BoundaryEdge& edge = *wall->edge;
    return edge.condition == mixed ? edge.numbers[0] > 0.0
                                   : edge.condition != normal && edge.condition != periodic;
  });
}

std::vector<int> Layout::parts_at(int vertex) const {
  std::vector<int> parts;
  for (const Arrangement::Piece& piece : drawing_->pieces()) {
    if (piece.from == vertex || piece.to == vertex)
      parts.insert(parts.end(), {piece.left, piece.right});
  }
  if (parts.empty()) parts.push_back(drawing_->part_at(drawing_->vertices()[vertex]));
  std::erase(parts, Layer::nothing);
  std::ranges::sort(parts, std::greater(),
                    [&](int part) { return part == device_->air() ? -1 : part; });
  return parts;
}

std::vector<Dual> Layout::areas(Arrangement::Weight weight) const {
  std::vector<Dual> areas = drawing_->sizes(device_->air(), weight);
  for (Dual& area : areas)
    area *= weight == Arrangement::Weight::inverse_radius ? device_->unit
                                                          : device_->unit * device_->unit;
  return areas;
}

std::vector<Dual> Layout::volumes() const {
  const bool revolved = device_->is_axisymmetric();
  std::vector<Dual> volumes = drawing_->sizes(
      device_->air(), revolved ? Arrangement::Weight::circumference : Arrangement::Weight::one);
  for (Dual& volume : volumes) {
    volume *= std::pow(device_->unit, 3);
    if (!revolved) volume *= device_->depth;
  }
  return volumes;
}

}  // namespace fluxmap::fem
