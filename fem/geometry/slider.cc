#include "fem/geometry/slider.h"

#include <algorithm>

namespace fluxmap::fem {
namespace {

using Corners = std::vector<Point>;

constexpr double pose_resolution = 1e-8;  // of a region's size

Point mean_of(const Corners& corners) {
  Point sum;
  for (const Point& corner : corners) sum += corner;
  return 1.0 / static_cast<double>(corners.size()) * sum;
}

double misfit(const Frame<double>& motion, const Corners& from, const Corners& to) {
  double largest = from.size() == to.size() ? 0 : Box::far;
  for (std::size_t index = 0; index < std::min(from.size(), to.size()); ++index)
    largest = std::max(largest, norm(to_global(motion, from[index]) - to[index]));
  return largest;
}

/// With its travel; nothing unless the corners have made a rigid motion of either kind.
std::optional<std::pair<Slideway, double>> motion_between(const Corners& from, const Corners& to) {
  if (from.size() != to.size()) return std::nullopt;
  const Point before = mean_of(from);
  const Point after = mean_of(to);
  Point turn;
  for (std::size_t index = 0; index < from.size(); ++index) {
    turn += {dot(from[index] - before, to[index] - after),
             cross(from[index] - before, to[index] - after)};
  }
  Slideway slideway;
  double travel = std::atan2(turn.y, turn.x);
  if (std::abs(travel) > pose_resolution) {
    slideway.pivot = 0.5 * (before + after) + 0.5 / std::tan(travel / 2) * left_of(after - before);
  } else {
    slideway.axis = std::abs(after.x - before.x) > std::abs(after.y - before.y) ? 0 : 1;
    travel = slideway.way(before, after);
  }
  const double tolerance = pose_resolution * norm(from.front() - before);
  if (misfit({}, from, to) < 100 * tolerance ||
      misfit(slideway.motion(travel), from, to) > tolerance)
    return std::nullopt;
  return std::pair{slideway, travel};
}

/// The heights that something covers. They are levels that rise away from the moving side.
struct Heights {
  Dual low = Box::far, high = -Box::far;
};

Heights heights_of(const Arrangement::Piece& piece, const Arrangement& drawing,
                   const Slideway& slideway) {
  const Curve& curve = piece.curve;
  std::vector<Point> extremes{curve.from(), curve.to()};
  const Point outwards = slideway.turns()     ? curve.centre() - slideway.pivot
                         : slideway.axis == 0 ? Point{0, 1}
                                              : Point{1, 0};
  if (curve.is_arc() && norm(outwards) > drawing.tolerance()) {
    for (const double sign : {-1, 1})
      extremes.push_back(curve.at(curve.nearest(curve.centre() + sign * outwards)));
  } else if (!curve.is_arc() && slideway.turns()) {
    extremes.push_back(curve.at(curve.nearest(slideway.pivot)));
  }
  const auto [low, high] = std::ranges::minmax(
      extremes, {}, [&](const Point& point) { return -slideway.side * slideway.level_of(point); });
  const Arrangement::Source& source = piece.sources.back();
  const auto height_of = [&](const Point& point) -> Dual {
    const Outline& outline = *drawing.layers()[source.layer].outline;
    return -slideway.side * slideway.level_of(outline.follow(source.curve, point));
  };
  return {height_of(low), height_of(high)};
}

/// What a slideway has to keep clear of, and which of the rest it may run along.
struct Obstacles {
  std::vector<Heights> solid, periodic;
  std::vector<int> periodic_parts;
  /// Of the borders within air that run along the way.
  std::vector<Dual> borders;
  /// Of the slider.
  Dual top = -Box::far;

  Obstacles(const Slider& slider, const Layout& layout, std::span<const Quantity> quantities) {
    const Device& device = layout.device();
    const auto moves = [&](int part) {
      return part >= 0 && part < device.air() && slider.moves[part];
    };
    for (const Arrangement::Piece& piece : layout.drawing().pieces()) {
      const Heights own = heights_of(piece, layout.drawing(), slider.slideway);
      if (is_artificial(piece, layout)) {
        if (!device.boundary) continue;
        periodic.push_back(own);
        periodic_parts.push_back(std::max(piece.left, piece.right));
      } else if (own.high - own.low < 10 * layout.drawing().tolerance() &&
                 !layout.boundary_condition_on(piece) && is_like_air(piece.left, device) &&
                 is_like_air(piece.right, device)) {
        borders.push_back(own.low);
      } else {
        solid.push_back(own);
        if ((moves(piece.left) || moves(piece.right)) && own.high > top) top = own.high;
      }
    }
    for (const Quantity& probe : quantities) {
      if (!probe.is_at_point()) continue;
      const Dual height = -slider.slideway.side * slider.slideway.level_of(across(probe.point, 2));
      solid.push_back({height, height});
    }
    std::ranges::sort(solid, {}, [](const Heights& own) { return own.low.val(); });
  }

  [[nodiscard]] int part_at(double height, const Slideway& slideway, const Layout& layout) const {
    for (std::size_t index = 0; index < periodic.size(); ++index) {
      if (periodic[index].low <= height && height <= periodic[index].high)
        return periodic_parts[index];
    }
    const double level = -slideway.side * height;
    const Point middle = 0.5 * (layout.extent().low + layout.extent().high);
    if (slideway.turns()) return layout.drawing().part_at(slideway.pivot + Point{level, 0});
    return layout.drawing().part_at(slideway.axis == 0 ? Point{middle.x, level}
                                                       : Point{level, middle.y});
  }

  /// A border near the middle is taken, since a second line beside it would crowd the mesh.
  [[nodiscard]] Dual middle_of(const Heights& gap) const {
    Dual middle = (gap.low + gap.high) / 2;
    const auto distance = [&](const Dual& height) { return std::abs(height.val() - middle.val()); };
    const auto nearest = std::ranges::min_element(borders, {}, distance);
    if (nearest != borders.end() && distance(*nearest) < 0.3 * (gap.high - gap.low))
      return *nearest;
    return middle;
  }
};

}  // namespace

Pose pose_of(const Device& device) {
  Pose pose;
  for (const Region& region : device.regions) {
    Corners& corners = pose.emplace_back();
    for (const Curve& curve : region.outline.curves()) corners.push_back(curve.from());
  }
  return pose;
}

Dual Slider::travel_from(const Pose& anchor, const Device& device) const {
  // The sums of dot and cross products; or the count of the corners, and the sum of their ways.
  MovingPoint sum;
  const MovingPoint pivot{slideway.pivot.x, slideway.pivot.y};
  for (std::size_t region = 0; region < anchor.size(); ++region) {
    const std::vector<Corner>& corners = device.regions[region].outline.corners();
    if (!moves[region] || corners.size() != anchor[region].size()) continue;
    for (std::size_t index = 0; index < corners.size(); ++index) {
      const MovingPoint from{anchor[region][index].x, anchor[region][index].y};
      const MovingPoint& to = corners[index].point;
      sum += slideway.turns()
                 ? MovingPoint{dot(from - pivot, to - pivot), cross(from - pivot, to - pivot)}
                 : MovingPoint{1.0, slideway.way(from, to)};
    }
  }
  if (norm(place_of(sum)) == 0) return 0.0;
  return slideway.turns() ? Dual(atan2(sum.y, sum.x)) : Dual(sum.y / sum.x);
}

std::vector<Slider> sliders_between(const Pose& first, const Pose& second) {
  for (std::size_t region = 0; region < first.size() && first.size() == second.size(); ++region) {
    const auto motion = motion_between(first[region], second[region]);
    if (!motion) continue;
    std::vector<Slider> sliders{{motion->first, {}}};
    const Frame<double> frame = motion->first.motion(motion->second);
    for (std::size_t other = 0; other < first.size(); ++other) {
      sliders[0].moves.push_back(misfit(frame, first[other], second[other]) <
                                 misfit({}, first[other], second[other]));
    }
    sliders.push_back(sliders[0]);
    sliders[1].slideway.side = 1;
    return sliders;
  }
  return {};
}

std::optional<Dual> find_level(const Slider& slider, const Layout& layout,
                               std::span<const Quantity> quantities) {
  Obstacles obstacles(slider, layout, quantities);
  const Slideway& slideway = slider.slideway;
  const double widest = layout.extent().diagonal() / 2;
  Dual top = obstacles.top;
  if (top == -Box::far) return std::nullopt;
  if (!layout.device().boundary && (!slideway.turns() || slideway.side < 0))
    obstacles.solid.push_back({Box::far, Box::far});
  for (const Heights& next : obstacles.solid) {
    const Heights gap{top, next.low < top + widest ? next.low : Dual(top + widest)};
    if (gap.high - gap.low > 1e3 * layout.drawing().tolerance() &&
        is_like_air(obstacles.part_at(std::lerp(top.val(), gap.high.val(), 0.13), slideway, layout),
                    layout.device()))
      return Dual(-slideway.side * obstacles.middle_of(gap));
    if (next.high > top) top = next.high;
  }
  return std::nullopt;
}

bool is_artificial(const Arrangement::Piece& piece, const Layout& layout) {
  const auto wall = layout.boundary_condition_on(piece);
  if (!wall) return false;
  if (wall->edge != nullptr) return wall->edge->partner >= 0;
  return !layout.device().boundary && wall->plane < 0 && !wall->is_axis;
}

bool is_like_air(int part, const Device& device) {
  return part != Layer::nothing && (part == device.air() || (!device.is_magnetic(part) &&
                                                             device.regions[part].current == 0.0));
}

}  // namespace fluxmap::fem
