#pragma once

#include <map>
#include <mutex>
#include <span>
#include <vector>

#include "fem/solver.h"

namespace fluxmap::fem {

/// A device and its quantities at one point of a sweep.
struct SweepPoint {
  Device device;
  std::vector<Quantity> quantities;
};

/// Solves the points of a sweep at design after design, reusing what it can.
///
/// In a linear problem where only coils and ideal magnets move, all points share one mesh that
/// holds every position, and so one factorisation. Otherwise each point keeps a mesh of its own,
/// which it first takes from its neighbour together with the field.
class Sweep {
 public:
  /// Beyond this, one mesh for all positions would be too fine to pay.
  static constexpr int max_shared_points = 32;

  /// In 3-D no mesh is shared.
  explicit Sweep(bool is_solid) : is_solid_(is_solid) {}

  /// Call it for each design. `all` are its points, or a few if there are more than the above.
  /// Returns the length of the chains: within one, points must be solved in order, and different
  /// ones may be solved at the same time. That does not depend on the number of jobs, and so
  /// neither do the meshes.
  int plan(int points, std::span<const SweepPoint> all);

  /// Whether a part slides or turns between these two on one mesh. If so, each new mesh allows for
  /// it.
  bool foresee_sliding(const SweepPoint& first, const SweepPoint& second);

  Solution solve(int point, SweepPoint problem, Task task);

  /// The meshes and fields that are kept for `count` points from `first`.
  [[nodiscard]] std::map<int, std::string> stored(int first, int count) const;
  /// Puts them in place of those that are kept for these points.
  void restore(int first, int count, const std::map<int, std::string>& stored);

 private:
  Solver take_solver(int point);
  void keep_solver(int point, Solver solver);

  bool is_solid_;
  int points_ = 1;
  int chain_ = 1;
  bool shares_mesh_ = false;
  std::vector<Outline> guides_;
  /// Two between which a part slides, or none.
  std::array<Pose, 2> poses_;
  mutable std::mutex mutex_;
  std::map<int, Solver> solvers_;  // by point
};

}  // namespace fluxmap::fem
