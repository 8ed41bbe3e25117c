// The field of a current I in a circle of radius a, at the radius r and the height z (Smythe,
// 1950):
//
//   B_z = mu0 I / (2 pi s) (K + (a^2 - r^2 - z^2) / d^2 E),
//   B_r = mu0 I z / (2 pi r s) ((a^2 + r^2 + z^2) / d^2 E - K),
//
// with s^2 = (a + r)^2 + z^2, d^2 = (a - r)^2 + z^2, and the elliptic integrals K and E of 4 a r /
// s^2.

#include "mec/current_loop.h"

#include "core/constants.h"

namespace fluxmap::mec {
namespace {

/// The complete elliptic integrals K and E of the parameter m, by the arithmetic-geometric mean,
/// which gives both at once and takes derivatives along.
template <class Scalar>
std::pair<Scalar, Scalar> elliptic_integrals(const Scalar& m) {
  using std::sqrt;
  Scalar arithmetic = 1.0;
  Scalar geometric = sqrt(1.0 - m);
  Scalar deficit = m / 2.0;
  double weight = 1;
  for (int step = 0; step < 30 && (step < 2 || arithmetic - geometric > 1e-14);
       ++step, weight *= 2) {
    const Scalar half_gap = (arithmetic - geometric) / 2.0;
    deficit += weight * half_gap * half_gap;
    geometric = sqrt(arithmetic * geometric);
    arithmetic -= half_gap;
  }
  const Scalar first = pi / 2 / arithmetic;
  return {first, first * (1.0 - deficit)};
}

/// For one ampere in a loop of radius `a`, at radius `r` and `z` above it (Smythe, 1950).
template <class Scalar>
Vector2<Scalar> unit_loop_field(const Scalar& a, const Scalar& r, const Scalar& z) {
  using std::sqrt;
  const Scalar far = (a + r) * (a + r) + z * z;
  const Scalar near = (a - r) * (a - r) + z * z;
  const auto [first, second] = elliptic_integrals<Scalar>(4.0 * a * r / far);
  const Scalar factor = mu0 / (2 * pi) / sqrt(far);
  const Scalar axial = factor * (first + (a * a - r * r - z * z) / near * second);
  // Near the axis the exact form cancels, and its first term in r takes over.
  if (r < 1e-4 * a) return {0.75 * mu0 * a * a * r * z / pow(a * a + z * z, 2.5), axial};
  return {factor * z / r * ((a * a + r * r + z * z) / near * second - first), axial};
}

}  // namespace

MovingPoint flux_density_of(std::span<const CurrentLoop> loops, const MovingPoint& point) {
  using Local = Sacado::Fad::SFad<double, 3>;
  MovingPoint sum;
  for (const auto& [place, current] : loops) {
    const Dual height = point.y - place.y;
    if (height.size() + place.x.size() + point.x.size() == 0) {
      const Point field = unit_loop_field(place.x.val(), point.x.val(), height.val());
      sum += {current * field.x, current * field.y};
      continue;
    }
    // Three local derivatives, chained to the design's afterwards, are far cheaper than all of
    // those.
    const auto field = unit_loop_field(Local(3, 0, place.x.val()), Local(3, 1, point.x.val()),
                                       Local(3, 2, height.val()));
    for (const auto& [part, total] : {std::pair{&field.x, &sum.x}, {&field.y, &sum.y}}) {
      *total += current *
                (part->val() + part->dx(0) * (place.x - place.x.val()) +
                 part->dx(1) * (point.x - point.x.val()) + part->dx(2) * (height - height.val()));
    }
  }
  return sum;
}

std::vector<CurrentLoop> loops_of_coil(const std::array<MovingPoint, 4>& corners,
                                       const Dual& current_density, int cells) {
  const auto node = [&](int along, int across) {
    const Dual s = 1.0 * along / cells;
    const MovingPoint first = corners[0] + s * (corners[1] - corners[0]);
    return first +
           Dual(1.0 * across / cells) * (corners[3] + s * (corners[2] - corners[3]) - first);
  };
  std::vector<CurrentLoop> loops;
  for (int along = 0; along < cells; ++along) {
    for (int across = 0; across < cells; ++across) {
      const MovingPoint origin = node(along, across);
      const MovingPoint right = node(along + 1, across) - origin;
      const MovingPoint opposite = node(along + 1, across + 1) - origin;
      const MovingPoint left = node(along, across + 1) - origin;
      const Dual first = cross(right, opposite) / 2;
      const Dual second = cross(opposite, left) / 2;
      const MovingPoint moment = first * (right + opposite) + second * (opposite + left);
      loops.push_back(
          {origin + Dual(1 / (3 * (first + second))) * moment, current_density * (first + second)});
    }
  }
  return loops;
}

std::vector<CurrentLoop> loops_of_magnet(const MovingPoint& low, const MovingPoint& high,
                                         const Dual& remanence, int count) {
  const Dual slice = (high.y - low.y) / (1.0 * count);
  std::vector<CurrentLoop> loops;
  for (int index = 0; index < count; ++index) {
    const Dual height = low.y + (index + 0.5) * slice;
    loops.push_back({{high.x, height}, remanence / mu0 * slice});
    if (low.x > 0.0) loops.push_back({{low.x, height}, -remanence / mu0 * slice});
  }
  return loops;
}

}  // namespace fluxmap::mec
