#include "core/geometry/curve.h"

#include <algorithm>

#include "core/constants.h"

namespace fluxmap {
namespace {

double angle_between(const Point& first, const Point& second) {
  return std::atan2(cross(first, second), dot(first, second));
}

Point direction_of(const Curve& line) {
  const Point chord = line.to() - line.from();
  return 1 / norm(chord) * chord;
}

std::vector<Point> lines_meet(const Curve& first, const Curve& second, double tolerance) {
  const double from_side = cross(direction_of(first), second.from() - first.from());
  const double to_side = cross(direction_of(first), second.to() - first.from());
  // An end that lies on the other line is a vertex already.
  if (std::abs(from_side) < tolerance || std::abs(to_side) < tolerance) return {};
  if ((from_side > 0) == (to_side > 0)) return {};
  return {second.at(from_side / (from_side - to_side))};
}

/// The ends of a chord with the middle `foot`; one point where the chord only grazes the circle.
std::vector<Point> chord_ends(const Point& foot, const Point& direction, double radius,
                              double offset, double depth, double tolerance) {
  if (depth < -tolerance) return {};
  if (depth < tolerance) return {foot};
  const double half = std::sqrt(std::max(0.0, radius * radius - offset * offset));
  return {foot - half * direction, foot + half * direction};
}

}  // namespace

void Box::include(const Point& point) { include(Box{point, point}); }

void Box::include(const Box& other) {
  low = {std::min(low.x, other.low.x), std::min(low.y, other.low.y)};
  high = {std::max(high.x, other.high.x), std::max(high.y, other.high.y)};
}

Curve::Curve(const Point& from, const Point& to, double sweep)
    : from_(from), to_(to), sweep_(sweep) {
  box_.include(from);
  box_.include(to);
  if (!is_arc()) return;
  centre_ = 0.5 * (from + to) + 0.5 / std::tan(sweep / 2) * left_of(to - from);
  radius_ = norm(from - centre_);
  for (const Point& axis : {Point{1, 0}, Point{0, 1}, Point{-1, 0}, Point{0, -1}}) {
    if (sweep * cross(from - centre_, axis) > 0 && sweep * cross(axis, to - centre_) > 0)
      box_.include(centre_ + radius_ * axis);
  }
}

Point Curve::tangent(double t) const {
  return is_arc() ? sweep_ * left_of(at(t) - centre_) : to_ - from_;
}

double Curve::nearest(const Point& point) const {
  const Point chord = to_ - from_;
  if (!is_arc()) return std::clamp(dot(point - from_, chord) / dot(chord, chord), 0.0, 1.0);
  const double from_middle = angle_between(0.5 * (from_ + to_) - centre_, point - centre_);
  return std::clamp(0.5 + from_middle / sweep_, 0.0, 1.0);
}

double Curve::distance(const Point& point) const {
  const double t = nearest(point);
  if (is_arc() && t > 0 && t < 1) return std::abs(norm(point - centre_) - radius_);
  return norm(from_ + t * (to_ - from_) - point);
}

bool Curve::crosses_ray_from(const Point& point) const {
  const Point chord = to_ - from_;
  const double side = cross(chord, point - from_);
  // A point on the chord counts as a little to the right of its place, and far less above it.
  const bool is_left = side != 0 ? side > 0 : chord.y != 0 ? chord.y < 0 : chord.x > 0;
  const bool crosses_chord = (from_.y > point.y) != (to_.y > point.y) && is_left == (chord.y > 0);
  const bool is_under_arc = is_arc() && is_left == (sweep_ < 0) && norm(point - centre_) < radius_;
  return crosses_chord != is_under_arc;
}

std::vector<Point> Curve::crossings(const Curve& other, double tolerance) const {
  if (!box_.touches(other.box_, tolerance)) return {};
  if (is_arc() && !other.is_arc()) return other.crossings(*this, tolerance);
  std::vector<Point> points;
  if (!other.is_arc()) {
    points = lines_meet(*this, other, tolerance);
  } else if (!is_arc()) {
    const Point direction = direction_of(*this);
    const Point foot = from_ + dot(other.centre_ - from_, direction) * direction;
    const double offset = norm(foot - other.centre_);
    points = chord_ends(foot, direction, other.radius_, offset, other.radius_ - offset, tolerance);
  } else if (const double apart = norm(other.centre_ - centre_); apart > tolerance) {
    const Point axis = 1 / apart * (other.centre_ - centre_);
    const double offset =
        (apart * apart + radius_ * radius_ - other.radius_ * other.radius_) / (2 * apart);
    const double depth =
        std::min(radius_ + other.radius_ - apart, apart - std::abs(radius_ - other.radius_));
    points = chord_ends(centre_ + offset * axis, left_of(axis), radius_, offset, depth, tolerance);
  }
  std::erase_if(points, [&](const Point& point) {
    return distance(point) > tolerance || other.distance(point) > tolerance;
  });
  return points;
}

}  // namespace fluxmap
