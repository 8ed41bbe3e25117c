#include "core/geometry/shapes.h"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

namespace fluxmap {
namespace {

MovingPoint polar(const Dual& radius, const Dual& degrees) {
  return to_global(rotation(unit_vector<Dual>(2), degrees, {}), MovingPoint{radius, 0.0});
}

Dual angle_from(const MovingPoint& first, const MovingPoint& second) {
  return atan2(cross(first, second), dot(first, second));
}

/// How far a point lies to the left of an edge's whole line or circle, and the gradient of that.
struct Offset {
  Dual distance;
  MovingPoint normal;
};

Offset offset_from(const Outline& outline, int edge, const MovingPoint& point) {
  const Curve& curve = outline.curves()[edge];
  if (curve.is_arc()) {
    const double side = std::copysign(1.0, curve.sweep());
    const MovingPoint away = point - outline.centre(edge);
    const Dual length = sqrt(dot(away, away));
    return {side * (outline.radius(edge) - length), Dual(-side / length) * away};
  }
  const MovingPoint& from = outline.corners()[edge].point;
  const MovingPoint chord = outline.corners()[(edge + 1) % outline.corners().size()].point - from;
  const MovingPoint normal = Dual(1 / sqrt(dot(chord, chord))) * left_of(chord);
  return {dot(normal, point - from), normal};
}

struct Fillet {
  MovingPoint from, to;
  Dual sweep = 0.0;
};

/// Newton's method finds the centre, which lies one radius from both edges.
std::optional<Fillet> fillet_before(const Outline& outline, int edge, const Dual& radius) {
  const int before = (edge + static_cast<int>(outline.curves().size()) - 1) %
                     static_cast<int>(outline.curves().size());
  MovingPoint centre = outline.corners()[edge].point;
  const double turn = angle_from(offset_from(outline, before, centre).normal,
                                 offset_from(outline, edge, centre).normal)
                          .val();
  if (std::abs(turn) < 1e-3) return Fillet{centre, centre};
  const Dual distance = std::copysign(1.0, turn) * radius;
  constexpr int steps = 12;
  for (int step = 0; step <= steps; ++step) {
    const Offset first = offset_from(outline, before, centre);
    const Offset second = offset_from(outline, edge, centre);
    const Dual first_miss = distance - first.distance;
    const Dual second_miss = distance - second.distance;
    if (step == steps && std::abs(first_miss.val()) + std::abs(second_miss.val()) <
                             1e-9 * outline.box().diagonal()) {
      return Fillet{centre - distance * first.normal, centre - distance * second.normal,
                    angle_from(first.normal, second.normal)};
    }
    centre += Dual(1 / cross(first.normal, second.normal)) *
              left_of(second_miss * first.normal - first_miss * second.normal);
  }
  return std::nullopt;
}

}  // namespace

std::vector<Outline> sector(const Dual& inner, const Dual& outer, const Dual& from, const Dual& to,
                            const Origin& origin) {
  const Dual span = to - from;
  if (!(inner >= 0.0 && outer > inner && span > 0.0 && span < 360 + 1e-9)) {
    throw InputError(
        origin, fmt::format("the sector is [{:g}, {:g}, {:g}, {:g}]. Give [r0, r1, from, to] with "
                            "0 <= r0 < r1, and `to` up to 360 degrees above `from`",
                            inner.val(), outer.val(), from.val(), to.val()));
  }
  const auto part = [&](const Dual& first, const Dual& last) {
    const Dual sweep = (last - first) * pi / 180;
    return Outline::polygon({{polar(inner, first)},
                             {polar(outer, first), sweep},
                             {polar(outer, last)},
                             {polar(inner, last), -sweep}},
                            origin);
  };
  if (span < 360 - 1e-9) return {part(from, to)};
  if (inner == 0.0) return {Outline::circle({}, outer, origin)};
  return {part(0.0, 180.0), part(180.0, 360.0)};
}

FittedOutline ellipse(const MovingPoint& centre, const MovingPoint& half_axes, int arcs,
                      const Origin& origin) {
  const Point size = place_of(half_axes);
  if (!(std::min(size.x, size.y) > 1e-4 * norm(size))) {
    throw InputError(origin, fmt::format("the half axes are {:g} and {:g}; both must be positive. "
                                         "Give [x, y, a, b]",
                                         size.x, size.y));
  }
  const auto at = [&](double arc) {
    const MovingPoint unit = polar(1.0, 360 * arc / arcs);
    return centre + MovingPoint{half_axes.x * unit.x, half_axes.y * unit.y};
  };
  std::vector<Corner> corners;
  double deviation = 0;
  double length = 0;
  for (int arc = 0; arc < arcs; ++arc) {
    corners.push_back({at(arc), sweep_through(at(arc), at(arc + 0.5), at(arc + 1))});
    const Curve fit(place_of(at(arc)), place_of(at(arc + 1)), corners.back().sweep.val());
    deviation = std::max({deviation, fit.distance(place_of(at(arc + 0.25))),
                          fit.distance(place_of(at(arc + 0.75)))});
    length += norm(fit.tangent(0));
  }
  return {Outline::polygon(std::move(corners), origin), error_of_fit(deviation, length, arcs)};
}

Outline with_round_corners(const Outline& outline, const Dual& radius, const Origin& origin) {
  if (radius == 0.0) return outline;
  const auto count = static_cast<int>(outline.curves().size());
  std::vector<Corner> corners;
  for (int edge = 0; edge < count; ++edge) {
    const Curve& curve = outline.curves()[edge];
    const std::optional<Fillet> first = fillet_before(outline, edge, radius);
    const std::optional<Fillet> last = fillet_before(outline, (edge + 1) % count, radius);
    const double slack = 1e-9 * outline.box().diagonal();
    const auto is_on_edge = [&](const MovingPoint& end) {
      return curve.distance(place_of(end)) < slack;
    };
    if (!first || !last || !is_on_edge(first->to) || !is_on_edge(last->from) ||
        curve.nearest(place_of(first->to)) > curve.nearest(place_of(last->from)) + 1e-9) {
      throw InputError(
          origin, fmt::format("a `corner_radius` of {:g} does not fit the edge from ({:g}, {:g}). "
                              "Make it smaller; in a rectangle, at most half the shorter side",
                              radius.val(), curve.from().x, curve.from().y));
    }
    const MovingPoint centre = curve.is_arc() ? outline.centre(edge) : MovingPoint();
    corners.push_back({first->to, curve.is_arc()
                                      ? angle_from(first->to - centre, last->from - centre)
                                      : Dual(0.0)});
    corners.push_back({last->from, last->sweep});
  }
  return Outline::polygon(std::move(corners), origin);
}

}  // namespace fluxmap
