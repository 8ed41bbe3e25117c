// The matter keeps one mesh, so eddy currents are never interpolated. Only the air between body and
// stator is meshed anew, when it has deformed too far. Over a stretch of the travel both the old
// and the new mesh are solved, and the air's energy is
//
//   W = (1 - w) W_old + w W_new,
//
// where w rises smoothly from 0 to 1. The force and the flux linkages therefore have no jump.

#include "fem/physics/transient_2d/moving_band.h"

#include <algorithm>

namespace fluxmap::fem::plane::transient {
namespace {

constexpr std::size_t max_kept_bands = 32;
/// A closed gap's width, as a fraction of the body's size.
constexpr double closed_gap = 1e-9;

}  // namespace

MovingBand::MovingBand(const RigidMesh& rigid, BandSizes sizes, std::array<double, 2> limits,
                       double start, int air)
    : rigid_(&rigid), sizes_(std::move(sizes)), air_(air), limits_(limits) {
  double shortest_edge = Box::far;
  Box body;
  for (const RigidMesh::BandEdge& edge : rigid.band_edges) {
    shortest_edge = std::min(shortest_edge, norm(rigid.nodes[edge.to] - rigid.nodes[edge.from]));
    if (rigid.is_on_body[edge.from]) body.include(rigid.nodes[edge.from]);
  }
  const double per_metre =
      rigid.path.is_rotation ? 1 / (norm(body.low - rigid.path.pivot) + body.diagonal()) : 1;
  const double quarter = (limits[1] - limits[0]) / 4;
  const double gap = std::min(quarter, closed_gap * body.diagonal() * per_metre);
  // So narrow a gap has one layer of cells, which can be pressed flat.
  const double margin = std::clamp(0.2 * shortest_edge * per_metre, gap, quarter);
  limits_ = {limits[0] + gap, limits[1] - gap};
  last_centres_ = {limits[0] + margin, limits[1] - margin};
  const double centre = std::clamp(start, last_centres_[0], last_centres_[1]);
  stations_.emplace(centre, make_station(centre));
}

std::shared_ptr<const BandMesh> MovingBand::make_mesh(double centre) {
  ++meshes_made_;
  return std::make_shared<BandMesh>(*rigid_, sizes_, centre, air_);
}

MovingBand::Station MovingBand::make_station(double centre) {
  Station station{centre, limits_, make_mesh(centre)};
  for (const int side : {0, 1}) {
    if (centre != last_centres_.at(side))
      station.reach.at(side) = station.mesh->reach_towards(limits_.at(side));
  }
  return station;
}

void MovingBand::extend(int side) {
  const Station& last = side == 0 ? stations_.begin()->second : stations_.rbegin()->second;
  const double ahead = last.reach.at(side) - last.centre;
  const double behind = last.centre - last.reach.at(1 - side);
  // A reach that is shorter ahead than behind will shrink further.
  for (const double stride : {1 + 0.6 * std::min(1.0, std::abs(ahead / behind)), 0.9}) {
    const double centre =
        std::clamp(last.centre + stride * ahead, last_centres_[0], last_centres_[1]);
    if (centre == last.centre) break;
    Station next = make_station(centre);
    if (stride > 1 && (last.reach.at(side) - next.reach.at(1 - side)) / ahead < 0.2) continue;
    stations_.emplace(centre, std::move(next));
    return;
  }
  throw SimulationError(
      "the mesh of the air cannot follow the body. Look for a part that it grazes, and give it a "
      "stop before that");
}

std::shared_ptr<const BandMesh> MovingBand::mesh_of(Station& station) {
  if (!station.mesh) station.mesh = make_mesh(station.centre);
  if (std::ranges::count(recent_, &station) == 0) recent_.push_back(&station);
  if (recent_.size() <= max_kept_bands) return station.mesh;
  recent_.erase(recent_.begin(), recent_.begin() + max_kept_bands / 2);
  for (auto& [centre, other] : stations_) {
    if (&other != &station && std::ranges::count(recent_, &other) == 0) other.mesh.reset();
  }
  return station.mesh;
}

std::vector<MovingBand::Share> MovingBand::at(double displacement) {
  while (displacement < stations_.begin()->first &&
         stations_.begin()->second.reach[0] != limits_[0])
    extend(0);
  while (displacement > stations_.rbegin()->first &&
         stations_.rbegin()->second.reach[1] != limits_[1])
    extend(1);
  const auto above = stations_.lower_bound(displacement);
  if (above == stations_.begin()) return {{mesh_of(above->second), 1}};
  Station& lower = std::prev(above)->second;
  if (above == stations_.end()) return {{mesh_of(lower), 1}};
  Station& upper = above->second;
  const double from = std::max(lower.centre, upper.reach[0]);
  const double to = std::min(upper.centre, lower.reach[1]);
  const double t = std::clamp((displacement - from) / (to - from), 0.0, 1.0);
  const double weight = t * t * t * (10 + t * (6 * t - 15));
  constexpr double no_weight = 1e-6;
  if (weight < no_weight || weight > 1 - no_weight)
    return {{mesh_of(weight < 0.5 ? lower : upper), 1}};
  return {{mesh_of(lower), 1 - weight}, {mesh_of(upper), weight}};
}

}  // namespace fluxmap::fem::plane::transient
