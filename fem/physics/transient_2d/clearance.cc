#include "fem/physics/transient_2d/clearance.h"

#include <fmt/format.h>

#include <algorithm>

namespace fluxmap::fem::plane::transient {
namespace {

struct Clearance {
  /// As a fraction of the device's extent.
  double distance = Box::far;
  int body = -1;
  /// Layer::nothing for a boundary.
  int other = Layer::nothing;

  [[nodiscard]] bool is_contact() const { return distance < 1e-6; }
};

double distance_between(const Curve& first, const Curve& second) {
  double least = Box::far;
  for (const double t : {0.0, 0.5, 1.0})
    least = std::min({least, first.distance(second.at(t)), second.distance(first.at(t))});
  return least;
}

Clearance clearance_at(const TransientProblem& problem, double position) {
  const Motion& motion = *problem.motion;
  const Device device = moved(problem.device, motion, position);
  const Layout layout(device, {}, far_box(device, extent_of(device, {}), 1));
  std::vector<std::pair<const Curve*, int>> of_body;
  std::vector<std::pair<const Curve*, int>> of_others;
  for (const Arrangement::Piece& piece : layout.drawing().pieces()) {
    const Point chord = piece.curve.to() - piece.curve.from();
    const bool is_slideway = !motion.is_rotation && !piece.curve.is_arc() &&
                             std::abs(motion.axis == 0 ? chord.y : chord.x) < 1e-9 * norm(chord);
    for (const int part : {piece.left, piece.right}) {
      if (part == Layer::nothing ? is_slideway : is_like_air(device, part)) continue;
      (motion.moves(part) ? of_body : of_others).emplace_back(&piece.curve, part);
    }
  }
  Clearance least;
  for (const auto& [own, body] : of_body) {
    for (const auto& [curve, other] : of_others) {
      const double distance = distance_between(*own, *curve) / layout.extent().diagonal();
      if (distance < least.distance) least = {distance, body, other};
    }
  }
  return least;
}

}  // namespace

bool is_like_air(const Device& device, int part) {
  if (part == device.air()) return true;
  const Region& region = device.regions[part];
  return !region.material.is_magnetic && !(region.material.conductivity > 0.0) &&
         region.current == 0.0;
}

double free_position(const TransientProblem& problem, const Travel& travel) {
  const Motion& motion = *problem.motion;
  const double reach = feature_size(problem.device, motion);
  const double position =
      std::lerp(std::max(travel[0].position, -reach), std::min(travel[1].position, reach), 0.382);
  const Clearance clearance = clearance_at(problem, position);
  if (clearance.body < 0)
    throw InputError(
        motion.origin,
        "the field cannot tell the body from air. Give one of its regions a `material` or a coil");
  if (!clearance.is_contact()) return position;
  const std::vector<Region>& regions = problem.device.regions;
  throw InputError(
      motion.origin,
      fmt::format(
          "'{}' touches {} while it moves, and the mesh needs air between them. Leave a "
          "gap, move both, or set eddy_currents = false",
          regions[clearance.body].name,
          clearance.other < 0 ? "the boundary" : "'" + regions[clearance.other].name + "'"));
}

double meshing_position(const TransientProblem& problem, const Travel& travel) {
  std::vector<double> candidates{0};
  for (const auto& [position, fault] : travel) {
    if (fault.empty()) candidates.push_back(position);
  }
  double best = free_position(problem, travel);
  double least = Box::far;
  for (const double position : candidates) {
    const Clearance clearance = clearance_at(problem, position);
    if ((clearance.is_contact() && clearance.other < 0) || clearance.distance > 0.9 * least)
      continue;
    best = position;
    least = clearance.distance;
  }
  return best;
}

Box swept_box(const TransientProblem& problem, const Travel& travel) {
  constexpr int samples = 32;
  const Motion& motion = *problem.motion;
  const double limit = motion.is_rotation ? 2 * pi : Box::far;
  const double low = std::max(travel[0].position, -limit);
  const double high = std::min(travel[1].position, limit);
  Box3 box;
  for (int sample = 0; sample <= samples; sample += motion.is_rotation ? 1 : samples)
    box.include(body_box(
        moved(problem.device, motion, std::lerp(low, high, 1.0 * sample / samples)), motion));
  return {across(box.low, 2), across(box.high, 2)};
}

}  // namespace fluxmap::fem::plane::transient
