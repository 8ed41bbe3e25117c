#include "fem/sweep.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "fem/geometry/retracted_device.h"

namespace fluxmap::fem {
namespace {

constexpr int max_kept_meshes = 64;
/// Stands for the point that owns a mesh which all share.
constexpr int all_points = -1;
constexpr int longest_chain = 25;
constexpr std::size_t max_guide_curves = 400;
// Shorter moves, as a fraction of the region's size, would cut the mesh into slivers; they morph
// well.
constexpr double shortest_move = 1e-2;

bool is_among(int owner, int first, int count) {
  return std::max(owner, 0) >= first && owner < first + count;
}

/// The farthest that a corner has moved.
double move_between(const Outline& first, const Outline& second) {
  if (first.curves().size() != second.curves().size()) return Box::far;
  double farthest = 0;
  for (std::size_t index = 0; index < first.curves().size(); ++index) {
    farthest =
        std::max(farthest, norm(first.curves()[index].from() - second.curves()[index].from()));
  }
  return farthest;
}

/// Whether the step to the next point leaves the matrix, and the places of the probes, as they are.
bool keeps_matrix(const SweepPoint& before, const SweepPoint& after) {
  const auto same_place = [](const Quantity& a, const Quantity& b) {
    return !a.is_at_point() || norm(place_of(a.point) - place_of(b.point)) == 0;
  };
  const auto same_matter = [](const Region& a, const Region& b) {
    const double move = move_between(a.outline, b.outline);
    const bool may_move = a.material.relative_permeability == 1.0 &&
                          move >= shortest_move * a.outline.box().diagonal();
    return !a.material.curve && a.extra_pieces.empty() &&
           a.material.relative_permeability == b.material.relative_permeability &&
           (move == 0 || may_move);
  };
  return std::ranges::equal(before.quantities, after.quantities, same_place) &&
         std::ranges::equal(before.device.regions, after.device.regions, same_matter);
}

/// Every place of each region that moves; nothing if one mesh cannot serve the sweep.
std::optional<std::vector<Outline>> guides_for(std::span<const SweepPoint> all) {
  for (std::size_t point = 1; point < all.size(); ++point) {
    if (!keeps_matrix(all[point - 1], all[point])) return std::nullopt;
  }
  std::vector<Outline> guides;
  std::size_t curves = 0;
  for (std::size_t region = 0; region < all.front().device.regions.size(); ++region) {
    const auto outline_at = [&](const SweepPoint& point) -> const Outline& {
      return point.device.regions[region].outline;
    };
    const auto has_moved = [&](const SweepPoint& point) {
      return move_between(outline_at(point), outline_at(all.front())) > 0;
    };
    if (std::ranges::none_of(all, has_moved)) continue;
    for (const SweepPoint& point : all)
      curves += guides.emplace_back(outline_at(point)).curves().size();
  }
  return curves <= max_guide_curves ? std::optional(std::move(guides)) : std::nullopt;
}

}  // namespace

int Sweep::plan(int points, std::span<const SweepPoint> all) {
  std::optional<std::vector<Outline>> guides =
      points > 1 && std::ssize(all) == points && !is_solid_ ? guides_for(all) : std::nullopt;
  shares_mesh_ = guides.has_value();
  std::erase_if(solvers_,
                [&](const auto& kept) { return (kept.first == all_points) != shares_mesh_; });
  guides_ = std::move(guides).value_or(std::vector<Outline>());
  points_ = points;
  if (points > 1) poses_ = {};
  for (std::size_t other = 1; other < all.size() && !shares_mesh_; ++other) {
    if (foresee_sliding(all.front(), all[other])) break;
  }
  chain_ = shares_mesh_ || points <= 3 ? points : std::min((points + 1) / 2, longest_chain);
  return chain_;
}

bool Sweep::foresee_sliding(const SweepPoint& first, const SweepPoint& second) {
  if (is_solid_) return false;
  std::array poses{pose_of(first.device), pose_of(second.device)};
  const Box far = far_box(first.device, extent_of(second.device, second.quantities), 1e-3);
  const bool slides =
      std::ranges::any_of(sliders_between(poses[0], poses[1]), [&](const Slider& slider) {
        return RetractedDevice::make(second.device, second.quantities, slider, poses[0], far) !=
               nullptr;
      });
  if (slides) poses_ = std::move(poses);
  return slides;
}

Solution Sweep::solve(int point, SweepPoint problem, Task task) {
  if (!poses_[0].empty())
    task.other_pose =
        poses_.at(sliders_between(poses_[0], pose_of(problem.device)).empty() ? 1 : 0);
  problem.device.guides = guides_;
  if (shares_mesh_ && task.finer && point > 0) {
    // Refining anew for every point would compound, so the others only ask for more.
    task.finer = false;
    task.rule = [usual = task.rule](std::span<const Estimate> estimates, Demand demand) {
      std::vector<double> factors = usual(estimates, demand);
      for (double& factor : factors) factor *= 2;
      return factors;
    };
  }
  const int owner = shares_mesh_ ? all_points : point;
  Solver solver = take_solver(owner);
  Solution solution = solver.solve(problem.device, problem.quantities, task);
  keep_solver(owner, std::move(solver));
  return solution;
}

std::map<int, std::string> Sweep::stored(int first, int count) const {
  const std::scoped_lock lock(mutex_);
  std::map<int, std::string> result;
  for (const auto& [point, solver] : solvers_) {
    if (is_among(point, first, count)) result[point] = solver.stored();
  }
  return result;
}

void Sweep::restore(int first, int count, const std::map<int, std::string>& stored) {
  const std::scoped_lock lock(mutex_);
  std::erase_if(solvers_, [&](const auto& kept) { return is_among(kept.first, first, count); });
  for (const auto& [point, bytes] : stored) solvers_[point] = Solver(bytes);
}

Solver Sweep::take_solver(int point) {
  const std::scoped_lock lock(mutex_);
  auto found = solvers_.find(point);
  if (found == solvers_.end() && point % chain_ > 0) found = solvers_.find(point - 1);
  return found != solvers_.end() ? found->second : Solver();
}

/// A long sweep keeps only what the next point needs, to bound the memory.
void Sweep::keep_solver(int point, Solver solver) {
  const std::scoped_lock lock(mutex_);
  solvers_[point] = std::move(solver);
  if (points_ <= max_kept_meshes) return;
  if (point % chain_ > 0) solvers_.erase(point - 1);
  if (point % chain_ == chain_ - 1) solvers_.erase(point);
}

}  // namespace fluxmap::fem
