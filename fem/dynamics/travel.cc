// A body has hit something where the volume of some region is not what it was, since a later region
// covers an earlier one. That test works alike in the plane and in space.

#include "fem/dynamics/travel.h"

#include <fmt/format.h>

#include <algorithm>

#include "fem/geometry/mirror.h"

namespace fluxmap::fem {
namespace {

/// Without a stop, so many times the device's size.
constexpr double longest_travel = 10;

Box3 box_of(const Device& device, const std::function<bool(int)>& is_counted) {
  Box3 box;
  for (int part = 0; part < device.air(); ++part) {
    if (is_counted(part)) box.include(device.regions[part].box());
  }
  return box;
}

/// The change of position by which the body's fastest point moves by one length unit.
double position_per_length(const Device& device, const Motion& motion) {
  if (!motion.is_rotation) return device.unit;
  const Box3 box = body_box(device, motion);
  return 1 / (norm(across(box.centre() - place_of(motion.pivot), motion.axis)) +
              norm(across(box.high - box.low, motion.axis)) / 2);
}

bool is_matter(const Region& region) {
  constexpr double densest_gas = 10;  // kg/m^3
  return region.material.is_magnetic || region.material.density > densest_gas ||
         region.material.conductivity > 0.0 || region.current != 0.0 || !region.drive.empty();
}

class CollisionTest {
 public:
  CollisionTest(const Device& device, const Motion& motion)
      : device_(&device), motion_(&motion), volumes_(region_volumes(device)) {}

  /// A region of matter whose volume has changed, if there is one.
  [[nodiscard]] std::optional<int> changed_region(double position) const {
    const std::vector<Dual> volumes = region_volumes(moved(*device_, *motion_, position));
    for (int part = 0; part < device_->air(); ++part) {
      if (is_matter(device_->regions[part]) && differ(volumes[part], volumes_[part])) return part;
    }
    return std::nullopt;
  }

  /// Names that region, and the one that it meets.
  [[nodiscard]] std::string describe(double position) const {
    const int changed = changed_region(position).value_or(motion_->regions.front());
    const Device there = moved(*device_, *motion_, position);
    const auto volume_beside = [&](const Device& whole, int other) {
      Device pair = whole;
      pair.regions = {whole.regions[other], whole.regions[changed]};
      return region_volumes(pair).front();
    };
    for (int other = device_->air() - 1; other >= 0; --other) {
      if (motion_->moves(other) == motion_->moves(changed) ||
          (other < changed && !is_matter(device_->regions[other])) ||
          !differ(volume_beside(*device_, other), volume_beside(there, other)))
        continue;
      const bool is_body = motion_->moves(changed);
      if (is_body && !is_matter(device_->regions[other]))
        return fmt::format("'{}' is covered by the air of '{}', which should be listed before it,",
                           device_->regions[changed].name, device_->regions[other].name);
      return fmt::format("'{}' hits '{}'", device_->regions[is_body ? changed : other].name,
                         device_->regions[is_body ? other : changed].name);
    }
    return fmt::format("'{}' hits the boundary or a symmetry plane",
                       device_->regions[changed].name);
  }

 private:
  [[nodiscard]] bool differ(const Dual& first, const Dual& second) const {
    const double resolution = device_->is_solid() ? 1e-5 : 3e-7;
    return std::abs(first.val() - second.val()) > resolution * std::max(first.val(), second.val());
  }

  const Device* device_;
  const Motion* motion_;
  std::vector<Dual> volumes_;
};

std::string position_text(const Device& device, const Motion& motion, double position) {
  return motion.is_rotation ? fmt::format("{:.4g} degrees", position * 180 / pi)
                            : fmt::format("{:.4g}", position / device.unit);
}

void check_symmetry(const Device& device, const Motion& motion) {
  if (device.is_axisymmetric() && (motion.is_rotation || motion.axis != 1))
    throw InputError(motion.origin,
                     R"(about an axis a body can only slide along it. Write along = "y")");
  for (const SymmetryPlane& plane : device.planes) {
    const bool is_cut = std::ranges::any_of(
        motion.regions, [&](int part) { return reaches_across(device.regions[part], plane); });
    if (motion.is_rotation ? plane.axis == motion.axis : plane.axis != motion.axis || !is_cut)
      continue;
    throw InputError(
        motion.origin,
        fmt::format("this motion breaks the symmetry in {}. Remove that symmetry plane",
                    "xyz"[plane.axis]));
  }
  if (std::ranges::any_of(device.edges, [](const BoundaryEdge& edge) { return edge.partner >= 0; }))
    throw InputError(motion.origin,
                     "a body cannot move in a periodic model. Draw the whole device");
}

/// The last free position and the first that is not, if there is one up to `end`.
std::optional<std::array<double, 2>> first_collision(const Device& device, const Motion& motion,
                                                     const CollisionTest& test, double end) {
  const double most = device.is_solid() ? 16 : 97;
  const int samples = static_cast<int>(
      std::clamp(std::ceil(4 * std::abs(end) / feature_size(device, motion)), 3.0, most));
  for (int sample = 1; sample <= samples && end != 0; ++sample) {
    std::array bracket{end * (sample - 1) / samples, end * sample / samples};
    if (!test.changed_region(bracket[1])) continue;
    for (int halving = 0; halving < (device.is_solid() ? 8 : 14); ++halving) {
      const double middle = (bracket[0] + bracket[1]) / 2;
      bracket.at(test.changed_region(middle) ? 1 : 0) = middle;
    }
    return bracket;
  }
  return std::nullopt;
}

}  // namespace

Device moved(Device device, const Motion& motion, const Dual& position) {
  Frame<Dual> frame;
  if (motion.is_rotation) {
    frame = rotation(unit_vector<Dual>(motion.axis), position * 180 / pi, motion.pivot);
  } else {
    frame.shift[motion.axis] = position / device.unit;
  }
  for (const int part : motion.regions)
    device.regions[part].move(frame, device.symmetry, motion.is_rotation);
  return device;
}

Box3 body_box(const Device& device, const Motion& motion) {
  return box_of(device, [&](int part) { return motion.moves(part); });
}

double feature_size(const Device& device, const Motion& motion) {
  double least = Box::far;
  for (const int part : motion.regions)
    least = std::min(least, device.regions[part].box().diagonal());
  // One region may have many teeth.
  constexpr double widest_turn = 0.5;  // rad
  return std::min(least * position_per_length(device, motion),
                  motion.is_rotation ? widest_turn : Box::far);
}

double images_of_body(const Device& device, const Motion& motion) {
  const Box3 box = body_box(device, motion);
  return device.copies() / copies_of_body(device, motion.force(), [&](int index) {
           const SymmetryPlane& plane = device.planes[index];
           return box.low[plane.axis] < plane.position.val() + 1e-6 * box.diagonal();
         });
}

Travel free_travel(const Device& device, const Motion& motion) {
  check_symmetry(device, motion);
  const CollisionTest test(device, motion);
  Box3 all = box_of(device, [](int /*part*/) { return true; });
  if (device.boundary)
    all.include(Prism{device.boundary->outline, device.boundary->extrusion}.box());
  const double size = motion.is_rotation ? 2 * pi : all.diagonal() * device.unit;
  const auto limit_on = [&](int side) -> TravelLimit {
    const double sense = side == 0 ? -1 : 1;
    const double stop = motion.stops.at(side).val();
    const double reach =
        std::isfinite(stop) || motion.is_rotation ? std::abs(stop) : longest_travel * size;
    // Beyond the device's own size there is nothing left to hit, but for a symmetry plane.
    auto hit = first_collision(device, motion, test, sense * std::min(reach, size));
    if (!hit && reach > size && !motion.is_rotation && test.changed_region(sense * reach))
      hit = first_collision(device, motion, test, sense * reach);
    if (!hit && std::isfinite(stop)) return {stop};
    if (!hit)
      return {
          sense * reach,
          "the body has left the device far behind. Give it `stops`, or shorten the `duration`"};
    const std::string fault = fmt::format("{} at the position {}", test.describe((*hit)[1]),
                                          position_text(device, motion, (*hit)[0]));
    if (std::isfinite(stop)) {
      throw InputError(motion.stops_origin,
                       fmt::format("{}, before its stop at {}. Move the stop, or make room", fault,
                                   position_text(device, motion, stop)));
    }
    const double margin = std::min(std::abs((*hit)[0]), 1e-3 * feature_size(device, motion));
    return {(*hit)[0] - sense * margin, fault + ". Give the body a stop there"};
  };
  return {limit_on(0), limit_on(1)};
}

}  // namespace fluxmap::fem
