#include "core/geometry/outline.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "core/constants.h"

namespace fluxmap {
namespace {

constexpr double outline_resolution = 1e-9;  // of an outline's size

void drop_repeated_corners(std::vector<Corner>& corners) {
  Box box;
  for (const Corner& corner : corners) box.include(place_of(corner.point));
  for (std::size_t index = corners.size(); index-- > 0 && corners.size() > 1;) {
    const Point edge =
        place_of(corners[(index + 1) % corners.size()].point) - place_of(corners[index].point);
    if (norm(edge) <= outline_resolution * box.diagonal()) {
      corners.erase(corners.begin() + static_cast<std::ptrdiff_t>(index));
    }
  }
}

std::vector<Corner> with_short_arcs(const std::vector<Corner>& corners, const Origin& origin) {
  std::vector<Corner> result;
  for (std::size_t index = 0; index < corners.size(); ++index) {
    const auto& [from, sweep] = corners[index];
    const double size = std::abs(sweep.val());
    if (size >= 2 * pi) {
      throw InputError(origin, fmt::format("the arc at corner {} turns by {:g} degrees. It must "
                                           "turn by less than 360; use `circle` for a whole one",
                                           index + 1, sweep.val() * 180 / pi));
    }
    if (size < 1e-6) {
      result.push_back({from});
      continue;
    }
    const int parts = static_cast<int>(std::ceil(size / (pi / 2) - 1e-9));
    const MovingPoint& to = corners[(index + 1) % corners.size()].point;
    for (int part = 0; part < parts; ++part) {
      result.push_back({point_on_arc(from, to, sweep, 1.0 * part / parts), sweep / (1.0 * parts)});
    }
  }
  return result;
}

std::vector<Corner> reversed(const std::vector<Corner>& corners) {
  std::vector<Corner> result;
  for (std::size_t index = corners.size(); index > 0; --index) {
    result.push_back({corners[index % corners.size()].point, -corners[index - 1].sweep});
  }
  return result;
}

}  // namespace

Outline::Outline(std::vector<Corner> corners) : corners_(std::move(corners)) {
  curves_.reserve(corners_.size());
  for (std::size_t index = 0; index < corners_.size(); ++index) {
    curves_.emplace_back(place_of(corners_[index].point),
                         place_of(corners_[(index + 1) % corners_.size()].point),
                         corners_[index].sweep.val());
    box_.include(curves_.back().box());
  }
  curve_tree_ = BoxTree(curves_, &Curve::box);
}

Outline Outline::rectangle(const MovingPoint& low, const MovingPoint& high, const Origin& origin) {
  const Point size = place_of(high) - place_of(low);
  if (!(std::min(size.x, size.y) > outline_resolution * norm(size))) {
    throw InputError(origin, fmt::format("the rectangle is {:g} wide and {:g} high; both must be "
                                         "positive. Give [x0, y0, x1, y1] with x0 < x1 and y0 < y1",
                                         size.x, size.y));
  }
  return Outline({{low}, {{high.x, low.y}}, {high}, {{low.x, high.y}}});
}

Outline Outline::circle(const MovingPoint& centre, const Dual& radius, const Origin& origin) {
  if (!(radius.val() > outline_resolution * norm(place_of(centre)))) {
    throw InputError(origin, fmt::format("the radius is {:g}, and must not be negative or zero. "
                                         "Give [x, y, radius]",
                                         radius.val()));
  }
  return Outline({{{centre.x + radius, centre.y}, pi / 2},
                  {{centre.x, centre.y + radius}, pi / 2},
                  {{centre.x - radius, centre.y}, pi / 2},
                  {{centre.x, centre.y - radius}, pi / 2}});
}

Outline Outline::polygon(std::vector<Corner> corners, const Origin& origin) {
  drop_repeated_corners(corners);
  if (corners.size() > 1) corners = with_short_arcs(corners, origin);
  const bool has_arc = std::ranges::any_of(corners, [](const Corner& c) { return c.sweep != 0.0; });
  if (corners.size() < (has_arc ? 2U : 3U)) {
    throw InputError(origin, "the polygon has no area. Give three or more different corners");
  }
  Outline outline(std::move(corners));
  outline.check_is_simple(origin);
  const double area = outline.signed_area();
  if (std::abs(area) < outline_resolution * std::pow(outline.box_.diagonal(), 2)) {
    throw InputError(origin, "the polygon has no area. Move its corners off the one line");
  }
  return area > 0 ? outline : Outline(reversed(outline.corners_));
}

Outline Outline::slit(const Corner& from, const MovingPoint& to, const Origin& origin) {
  if (norm(place_of(to - from.point)) == 0)
    throw InputError(origin, "the edge has no length. Move one of its ends");
  return Outline(with_short_arcs({from, {to, -from.sweep}}, origin));
}

Outline Outline::moved(const Frame<Dual>& frame) const {
  std::vector<Corner> corners = corners_;
  for (Corner& corner : corners) corner.point = to_global(frame, corner.point);
  return Outline(std::move(corners));
}

double Outline::signed_area() const {
  double twice = 0;
  for (const Curve& curve : curves_) {
    twice += cross(curve.from() - box_.low, curve.to() - box_.low) +
             curve.radius() * curve.radius() * (curve.sweep() - std::sin(curve.sweep()));
  }
  return twice / 2;
}

void Outline::check_is_simple(const Origin& origin) const {
  const double tolerance = outline_resolution * box_.diagonal();
  const std::size_t count = curves_.size();
  const auto refuse = [&](const Point& point) {
    throw InputError(origin, fmt::format("the polygon crosses itself at ({:g}, {:g}). List the "
                                         "corners in order round the outline; make a hole by "
                                         "covering it with a later region",
                                         point.x, point.y));
  };
  for (std::size_t first = 0; first < count; ++first) {
    const Curve& curve = curves_[first];
    for (const std::size_t second : curve_tree_.touching(curve.box(), tolerance)) {
      const Curve& other = curves_[second];
      if (second == first) continue;
      if (second != (first + 1) % count && curve.distance(other.from()) < tolerance) {
        refuse(other.from());
      }
      for (const Point& point : curve.crossings(other, tolerance)) {
        const double from_ends = std::min(norm(point - curve.from()), norm(point - curve.to()));
        if (from_ends > 1e3 * tolerance) refuse(point);
      }
    }
  }
}

MovingPoint Outline::follow(int index, const Point& point) const {
  return point_on_arc(corners_[index].point, corners_[(index + 1) % corners_.size()].point,
                      corners_[index].sweep, curves_[index].nearest(point));
}

Dual Outline::radius(int index) const {
  const MovingPoint chord = corners_[(index + 1) % corners_.size()].point - corners_[index].point;
  return sqrt(dot(chord, chord)) / (2 * abs(sin(corners_[index].sweep / 2)));
}

MovingPoint Outline::centre(int index) const {
  const MovingPoint& from = corners_[index].point;
  const MovingPoint& to = corners_[(index + 1) % corners_.size()].point;
  return Dual(0.5) * (from + to) + Dual(0.5 / tan(corners_[index].sweep / 2)) * left_of(to - from);
}

bool Outline::contains(const Point& point) const {
  if (!box_.touches({point, point}, 0)) return false;
  bool is_inside = false;
  for (const int curve : curve_tree_.touching({point, {box_.high.x, point.y}}, 0))
    is_inside = is_inside != curves_[curve].crosses_ray_from(point);
  return is_inside;
}

}  // namespace fluxmap
