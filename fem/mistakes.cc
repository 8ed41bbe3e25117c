#include "fem/mistakes.h"

#include <fmt/format.h>

#include "core/warnings.h"
#include "fem/geometry/mirror.h"
#include "fem/geometry/winding_sense.h"
#include "fem/solver.h"

namespace fluxmap::fem {
namespace {

/// The shapes of a device, asked point by point. A coil in 3-D is stood for by its bore.
class Shapes {
 public:
  explicit Shapes(const Device& device) : device_(&device) {
    for (const Region& region : device.regions) pieces_.push_back(region.pieces());
  }

  [[nodiscard]] bool contains(const Outline& outline, const Extrusion& extrusion,
                              const Point3& point) const {
    return device_->is_solid() ? fluxmap::contains(outline, extrusion, point)
                               : outline.contains(across(point, 2));
  }

  [[nodiscard]] bool contains(const Region& region, const Point3& point) const {
    return fem::contains(pieces_[&region - device_->regions.data()], point, device_->is_solid());
  }

  /// The last region there, among the 3-D coils or among all others; null for air.
  [[nodiscard]] const Region* topmost(const Point3& point, bool of_windings) const {
    const Region* found = nullptr;
    for (const Region& region : device_->regions) {
      if (region.winding.has_value() == of_windings && contains(region, point)) found = &region;
    }
    return found;
  }

  [[nodiscard]] bool is_within_walls(const Point3& point) const {
    const auto& boundary = device_->boundary;
    return (!boundary || contains(boundary->outline, boundary->extrusion, point)) &&
           (!device_->is_axisymmetric() || point.x > 0) &&
           std::ranges::none_of(device_->holes,
                                [&](const Outline& hole) { return contains(hole, {}, point); });
  }

  /// Points just inside the region, along all its edges.
  [[nodiscard]] std::vector<Point3> probes_of(const Region& region) const {
    constexpr double inset = 1e-3;  // of the shape's least width
    std::vector<Point3> points;
    const auto add = [&](const Outline& outline, const Extrusion& extrusion) {
      const SweptCoordinates coordinates(extrusion);
      if (extrusion.cad.solid) {
        for (const Point3& point : extrusion.cad.solid->inner_points())
          points.push_back(coordinates.to_global(point));
        return;
      }
      // The two ends of an extrusion, or two opposite sides of a revolution.
      const std::array fractions =
          extrusion.is_revolved ? std::array{0.1, 0.6} : std::array{inset, 1 - inset};
      const Point size = outline.box().high - outline.box().low;
      for (const Curve& curve : outline.curves()) {
        for (const double t : {0.0731, 0.4873, 0.9391}) {
          const Point inwards = 1 / norm(curve.tangent(t)) * left_of(curve.tangent(t));
          const Point flat = curve.at(t) + inset * std::min(size.x, size.y) * inwards;
          for (const double fraction : std::span(fractions).first(device_->is_solid() ? 2 : 1)) {
            points.push_back(coordinates.point_at(
                flat, std::lerp(extrusion.from.val(), extrusion.to.val(), fraction)));
          }
        }
      }
    };
    add(region.outline, region.extrusion);
    for (const RegionPiece& sheet : region.extra_pieces) {
      if (!sheet.is_hole) add(sheet.prism.outline, sheet.prism.extrusion);
    }
    return points;
  }

 private:
  const Device* device_;
  /// By region.
  std::vector<std::vector<RegionPiece>> pieces_;
};

bool acts_on_the_field(const Region* region) {
  return region != nullptr && (region->material.is_magnetic || region->current != 0.0);
}

bool nearly_equal(double first, double second) {
  return std::abs(first - second) <= 1e-3 * std::max(std::abs(first), std::abs(second));
}

/// Of two 3-D coils: whether their moments are mirrored as B is.
template <class Sign>
bool have_mirrored_axes(const Region& region, const Region& image, const Sign& sign_along) {
  const auto moment_of = [](const Region& coil) {
    return coil.current.val() *
           place_of(coil.extrusion.frame.value_or(Frame<Dual>()).axes.at(coil.extrusion.axis));
  };
  Point3 difference = moment_of(image);
  for (int axis = 0; axis < 3; ++axis)
    difference[axis] -= sign_along(axis) * moment_of(region)[axis];
  return region.current_is_total != image.current_is_total ||
         norm(difference) <= 1e-3 * norm(moment_of(region));
}

/// What keeps `image` from being the mirror image of `region`; null if nothing does. Where the
/// flux is parallel, B is mirrored as a displacement is, and where it is normal, reversed as well.
const char* asymmetry(const Region* region, const Region* image, const SymmetryPlane& plane,
                      const Point3& solved, const Point3& mirrored) {
  if (!acts_on_the_field(region) && !acts_on_the_field(image)) return nullptr;
  if (region == nullptr || image == nullptr) return "the shapes differ";
  const Material& own = region->material;
  if (own.curve != image->material.curve ||
      !nearly_equal(own.relative_permeability.val(), image->material.relative_permeability.val()))
    return "the materials differ";
  const auto sign_along = [&](int axis) {
    return (axis == plane.axis) == (plane.flux == Flux::parallel) ? -1.0 : 1.0;
  };
  Point3 difference = image->material.remanence.val() * image->magnetization_at(mirrored);
  for (int axis = 0; axis < 3; ++axis)
    difference[axis] -=
        sign_along(axis) * own.remanence.val() * region->magnetization_at(solved)[axis];
  if (norm(difference) > 1e-3 * std::abs(own.remanence.val()))
    return "the magnetization does not fit its `flux`";
  if (region->winding && image->winding && (region->extrusion.frame || image->extrusion.frame))
    return have_mirrored_axes(*region, *image, sign_along) ? nullptr
                                                           : "the currents do not fit its `flux`";
  // A current in the plane drives flux across a mirror between two of one sign, as a coil does
  // across the plane that halves its length.
  const double expected =
      sign_along(region->winding ? region->extrusion.axis : plane.axis) * region->current.val();
  const bool fits = region->current_is_total == image->current_is_total
                        ? nearly_equal(expected, image->current.val())
                        : expected * image->current.val() > 0;
  return fits || (region->current == 0.0 && image->current == 0.0)
             ? nullptr
             : "the currents do not fit its `flux`";
}

/// The side that is not solved need not be drawn, but what is drawn there has to be a mirror image.
void compare_sides(const Device& device, const SymmetryPlane& plane,
                   std::vector<std::string>& warnings) {
  const Shapes shapes(device);
  for (const Region& drawn : device.regions) {
    if (!reaches_across(drawn, plane)) continue;
    for (const Point3& point : shapes.probes_of(drawn)) {
      const double distance = std::abs(point[plane.axis] - plane.position.val());
      Point3 solved = point;
      Point3 mirrored = point;
      solved[plane.axis] = plane.position.val() + distance;
      mirrored[plane.axis] = plane.position.val() - distance;
      const bool is_winding = drawn.winding.has_value();
      if (!shapes.is_within_walls(solved) || shapes.topmost(point, is_winding) != &drawn) continue;
      // Air may overshoot the plane, to cut cleanly.
      if (!acts_on_the_field(&drawn) && point[plane.axis] > plane.position.val()) continue;
      const Region* region = shapes.topmost(solved, is_winding);
      const Region* image = shapes.topmost(mirrored, is_winding);
      // A half may be drawn on top of a whole.
      if (region != nullptr && image != nullptr && region > image &&
          !reaches_across(*region, plane) && shapes.contains(*image, solved))
        continue;
      if (const char* cause = asymmetry(region, image, plane, solved, mirrored)) {
        warnings.push_back(located(
            drawn.origin,
            fmt::format("'{}' contradicts the symmetry plane in {}: {}. Only the side with larger "
                        "{} is solved, and mirrored. Mend the drawing or the plane",
                        drawn.name, "xyz"[plane.axis], cause, "xyz"[plane.axis])));
        break;
      }
    }
  }
}

void find_covered_regions(const Device& device, std::vector<std::string>& warnings) {
  const Shapes shapes(device);
  std::vector<Dual> volumes;
  for (int part = 0; part < device.air(); ++part) {
    const Region& region = device.regions[part];
    const auto is_visible = [&](const Point3& point) {
      return shapes.is_within_walls(point) && shapes.topmost(point, false) == &region;
    };
    if (region.winding || std::ranges::any_of(shapes.probes_of(region), is_visible)) continue;
    if (volumes.empty()) {
      Device whole = device;
      whole.planes.clear();
      volumes = region_volumes(whole);
    }
    // Copies of a repeated region may well lie outside the boundary.
    const auto is_left = [&](const Region& copy) {
      return copy.name == region.name && volumes[&copy - device.regions.data()] > 0.0;
    };
    if (std::ranges::any_of(device.regions, is_left)) continue;
    warnings.push_back(located(
        region.origin, fmt::format("nothing is left of '{}': later regions cover it, or it lies "
                                   "outside the boundary. List it later, move it, or remove it",
                                   region.name)));
  }
}

void question_coil(const Coil& coil, std::vector<std::string>& warnings) {
  constexpr double densest_packing = 0.9069;  // of equal circles
  if (coil.is_solid || coil.fill <= densest_packing) return;
  warnings.push_back(
      located(coil.origin,
              fmt::format("the coil does not fit its window: round wire cannot fill more than "
                          "0.907 of it. Take fewer `turns` or a thinner `wire`, or limit fill({})",
                          coil.name)));
}

void question_quantity(const Device& device, const Quantity& quantity,
                       std::vector<std::string>& warnings) {
  if (quantity.kind == Quantity::Kind::flux_linkage && !has_known_sense(device, quantity)) {
    warnings.push_back(located(
        quantity.origin,
        "without a current, no region is known to be a return side, so all count in one sense. "
        "Give a return side negative `turns`, or add up the flux_linkage of each region"));
  }
  if (const auto gap = closed_gap_of(device, quantity)) {
    warnings.push_back(located(
        quantity.origin,
        fmt::format("the body touches the symmetry plane in {}, so this is the force with which "
                    "it would part from its mirror image. If the two are one piece, draw it whole",
                    "xyz"[gap->axis])));
  }
}

}  // namespace

std::vector<std::string> find_mistakes(const Device& device, std::span<const Quantity> quantities) {
  std::vector<std::string> warnings;
  find_covered_regions(device, warnings);
  for (const SymmetryPlane& plane : device.planes) compare_sides(device, plane, warnings);
  for (const Coil& coil : device.coils) question_coil(coil, warnings);
  for (const Quantity& quantity : quantities) question_quantity(device, quantity, warnings);
  return warnings;
}

}  // namespace fluxmap::fem
