#pragma once

#include <vector>

#include "core/dual.h"
#include "core/geometry/box_tree.h"
#include "core/geometry/frame.h"
#include "fluxmap/errors.h"

namespace fluxmap {

/// A point with its derivatives with respect to the design variables.
using MovingPoint = Vector2<Dual>;

inline Point place_of(const MovingPoint& point) { return {point.x.val(), point.y.val()}; }

/// In a frame that turns about z.
inline MovingPoint to_global(const Frame<Dual>& frame, const MovingPoint& point) {
  const Vector3<Dual> image = frame.to_global({point.x, point.y});
  return {image.x, image.y};
}

/// A polygon's corner, and the angle in radians by which the edge to the next one turns.
struct Corner {
  MovingPoint point;
  Dual sweep = 0.0;
};

/// A simple closed curve of lines and arcs that runs anticlockwise. Each way to make one throws an
/// InputError at `origin` if the shape has degenerated.
class Outline {
 public:
  static Outline rectangle(const MovingPoint& low, const MovingPoint& high, const Origin& origin);
  static Outline circle(const MovingPoint& centre, const Dual& radius, const Origin& origin);
  static Outline polygon(std::vector<Corner> corners, const Origin& origin);
  /// One that runs along a line or an arc and back again, and so encloses nothing.
  static Outline slit(const Corner& from, const MovingPoint& to, const Origin& origin);

  /// In a frame that turns about z.
  [[nodiscard]] Outline moved(const Frame<Dual>& frame) const;

  [[nodiscard]] const std::vector<Corner>& corners() const { return corners_; }
  /// Curve `index` leads from corner `index` to the next.
  [[nodiscard]] const std::vector<Curve>& curves() const { return curves_; }
  [[nodiscard]] const Box& box() const { return box_; }
  /// The point of curve `index` that is nearest to `point`, moving as that curve moves.
  [[nodiscard]] MovingPoint follow(int index, const Point& point) const;
  /// Of an arc.
  [[nodiscard]] Dual radius(int index) const;
  [[nodiscard]] MovingPoint centre(int index) const;
  /// Not defined for a point on the outline itself.
  [[nodiscard]] bool contains(const Point& point) const;

 private:
  explicit Outline(std::vector<Corner> corners);
  [[nodiscard]] double signed_area() const;
  void check_is_simple(const Origin& origin) const;

  std::vector<Corner> corners_;
  std::vector<Curve> curves_;
  Box box_;
  BoxTree curve_tree_;
};

}  // namespace fluxmap
