#include "fem/geometry/retracted_device.h"

#include <algorithm>

#include "fem/geometry/sliding_equivalence.h"

namespace fluxmap::fem {
namespace {

/// A sector's boundary may step along the air gap, so that the rotor's sector turns with it.
struct Step {
  Dual level, travel;
};

bool is_level_with(const Slideway& slideway, const MovingPoint& point, double level,
                   double tolerance) {
  return std::abs(slideway.level_of(place_of(point)) - level) < tolerance;
}

std::optional<Step> find_step(const Device& device, const Slideway& slideway, double tolerance) {
  for (std::size_t index = 1; index < device.edges.size(); ++index) {
    const BoundaryEdge& edge = device.edges[index];
    const Dual level = slideway.level_of(edge.from);
    if (edge.partner < 0 || !is_level_with(slideway, edge.to, level.val(), tolerance)) continue;
    const double before = slideway.level_of(place_of(device.edges[index - 1].from));
    const Dual way = slideway.way(edge.from, edge.to);
    return Step{level, slideway.side * (before - level.val()) < 0 ? way : Dual(-way)};
  }
  return std::nullopt;
}

/// Whether a piece stays where it is as it moves along the slideway, at nearby designs too.
bool is_invariant(const Arrangement::Piece& piece, const Layout& layout, const Slideway& slideway) {
  const Arrangement::Source& source = piece.sources.back();
  const auto level_at = [&](double t) {
    const Outline& outline = *layout.drawing().layers()[source.layer].outline;
    return slideway.level_of(outline.follow(source.curve, piece.curve.at(t)));
  };
  const Dual level = level_at(0);
  return std::ranges::all_of(std::array{0.5, 1.0}, [&](double t) {
    const Dual rise = level_at(t) - level;
    double slope = 0;
    for (int variable = 0; variable < rise.size(); ++variable)
      slope = std::max(slope, std::abs(rise.dx(variable)) - 1e-6 * std::abs(level.dx(variable)));
    return std::max(std::abs(rise.val()), slope) < 10 * layout.drawing().tolerance();
  });
}

/// Nothing on the moving side may stand still, unless it looks the same all along the way.
bool moves_as_a_whole(const Slider& slider, const Layout& layout, bool is_stepped) {
  const Device& device = layout.device();
  const auto moves = [&](const Arrangement::Source& source) {
    const Layer& layer = layout.drawing().layers()[source.layer];
    if (layer.part >= 0 && layer.part < device.air())
      return static_cast<bool>(slider.moves[layer.part]);
    const auto is_it = [&](const Outline& hole) { return &hole == layer.outline; };
    return layer.part == Layer::hole || std::ranges::any_of(device.holes, is_it) ||
           (is_stepped && layer.outside);
  };
  return std::ranges::all_of(layout.drawing().pieces(), [&](const Arrangement::Piece& piece) {
    return slider.slideway.depth_of(piece.curve.at(0.5)) < 0 || is_artificial(piece, layout) ||
           std::ranges::any_of(piece.sources, moves) ||
           is_invariant(piece, layout, slider.slideway);
  });
}

Outline retracted_hole(const Outline& hole, const Slideway& slideway, const Frame<Dual>& back,
                       double tolerance) {
  const bool is_concentric = std::ranges::all_of(hole.curves(), [&](const Curve& curve) {
    return slideway.turns() && curve.is_arc() && norm(curve.centre() - slideway.pivot) < tolerance;
  });
  return is_concentric ? Outline::circle(to_global(back, hole.centre(0)), hole.radius(0), {})
                       : hole.moved(back);
}

/// A boundary that steps along the slideway, with its moving side taken `back`.
Outline without_step(const Outline& boundary, const Slideway& slideway, const Frame<Dual>& back,
                     double tolerance) {
  const auto moves = [&](const MovingPoint& point) {
    return slideway.depth_of(place_of(point)) > tolerance;
  };
  const auto is_on_it = [&](const MovingPoint& point) {
    return is_level_with(slideway, point, slideway.level.val(), tolerance);
  };
  const std::vector<Corner>& given = boundary.corners();
  std::vector<Corner> corners = given;
  for (std::size_t index = 0; index < given.size(); ++index) {
    const MovingPoint& own = given[index].point;
    const MovingPoint& next = given[(index + 1) % given.size()].point;
    const MovingPoint& last = given[(index + given.size() - 1) % given.size()].point;
    if (is_on_it(own) && is_on_it(next)) corners[index].sweep = 0.0;
    if (moves(own) || moves(next) || moves(last)) corners[index].point = to_global(back, own);
    // With a step of no length, one corner is that of both sides.
    if (is_on_it(own) && !is_on_it(next) && !is_on_it(last)) corners[index].point = own;
  }
  return Outline::polygon(std::move(corners), {});
}

}  // namespace

std::unique_ptr<const RetractedDevice> RetractedDevice::make(const Device& device,
                                                             std::span<const Quantity> quantities,
                                                             Slider slider, const Pose& anchor,
                                                             const Box& far) {
  Slideway& slideway = slider.slideway;
  if (device.frequency || !device.guides.empty() || anchor.size() != device.regions.size() ||
      (device.is_axisymmetric() && slideway.axis != 1))
    return nullptr;
  const Layout actual(device, quantities, far);
  const std::optional<Dual> level = find_level(slider, actual, quantities);
  if (!level) return nullptr;
  const std::optional<Step> step = find_step(device, slideway, 10 * actual.drawing().tolerance());
  slideway.level = step ? step->level : *level;
  if (!moves_as_a_whole(slider, actual, step.has_value())) return nullptr;

  auto result = std::make_unique<RetractedDevice>();
  result->device_ = device;
  result->quantities_.assign(quantities.begin(), quantities.end());
  result->travel_ = step ? step->travel : slider.travel_from(anchor, device);
  // The cut through open space moves along.
  if (!slideway.turns() && !device.boundary && abs(result->travel_) > 0.05 * far.diagonal())
    return nullptr;
  try {
    result->retract_regions(slider);
    result->retract_walls(slideway, step.has_value());
    if (!result->retract_probes(slideway, !step && !actual.periodic_pairs().empty()))
      return nullptr;
    result->layout_.emplace(result->device_, result->quantities_, far, true, slideway);
  } catch (const InputError&) {  // of a shape that the user has not drawn
    return nullptr;
  }
  if (!is_equivalent(actual, result->layout(), result->travel_.val(), step.has_value(), quantities))
    return nullptr;
  return result;
}

void RetractedDevice::retract_regions(const Slider& slider) {
  const Frame<Dual> back = slider.slideway.motion(Dual(-travel_));
  for (int part = 0; part < device_.air(); ++part) {
    if (!slider.moves[part]) continue;
    Region& region = device_.regions[part];
    region.outline = region.outline.moved(back);
    for (RegionPiece& piece : region.extra_pieces)
      piece.prism.outline = piece.prism.outline.moved(back);
  }
}

void RetractedDevice::retract_walls(const Slideway& slideway, bool is_stepped) {
  const Frame<Dual> back = slideway.motion(Dual(-travel_));
  const double tolerance = 1e-6 * extent_of(device_, {}).diagonal();
  const auto moves = [&](const MovingPoint& point) {
    return slideway.depth_of(place_of(point)) > tolerance;
  };
  const auto is_on_it = [&](const MovingPoint& point) {
    return is_level_with(slideway, point, slideway.level.val(), tolerance);
  };
  for (Outline& hole : device_.holes) {
    if (moves(hole.corners().front().point)) hole = retracted_hole(hole, slideway, back, tolerance);
  }
  for (std::size_t index = 0, count = device_.edges.size(); index < count; ++index) {
    BoundaryEdge edge = device_.edges[index];
    if (is_stepped && is_on_it(edge.from) && is_on_it(edge.to)) device_.edges[index].to = edge.from;
    if (!moves(edge.from) && !moves(edge.to)) continue;
    edge.from = to_global(back, edge.from);
    edge.to = to_global(back, edge.to);
    // A boundary that does not step stays in place, so both places keep the condition.
    if (is_stepped) device_.edges[index] = edge;
    if (!is_stepped && edge.partner < 0 && !device_.holes.empty()) device_.edges.push_back(edge);
  }
  if (is_stepped && device_.boundary)
    device_.boundary->outline = without_step(device_.boundary->outline, slideway, back, tolerance);
}

bool RetractedDevice::retract_probes(const Slideway& slideway, bool may_leave_space) {
  const Frame<Dual> back = slideway.motion(Dual(-travel_));
  for (Quantity& probe : quantities_) {
    if (!probe.is_at_point() || slideway.depth_of(across(place_of(probe.point), 2)) < 0) continue;
    if (may_leave_space) return false;
    probe.point = back.to_global(probe.point);
  }
  return true;
}

}  // namespace fluxmap::fem
