#pragma once

#include <any>
#include <filesystem>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "core/estimate.h"
#include "fem/geometry/slider.h"

namespace fluxmap::fem {

struct Task {
  /// Sets how far out space is cut off and how finely arcs are drawn.
  double accuracy = 1e-3;
  /// Decides when the mesh is fine enough.
  AccuracyRule rule{};
  /// How many derivatives the device's numbers carry, and the results are to carry.
  int variables = 0;
  /// Refine at least once, even if the mesh meets the accuracy.
  bool finer = false;
  /// If set, the field is written there as VTU, and beside it as SVG.
  std::filesystem::path field_file{};
  /// Spend a little on a value that cannot yet be told from zero.
  bool pursues_zeros = false;
  /// The device at another point of a sweep, so that the first mesh knows what will move.
  Pose other_pose{};
};

struct Solution {
  /// By quantity.
  std::vector<Dual> values;
  std::vector<Estimate> estimates;
  std::vector<std::string> warnings;
  /// The regions whose field goes notably beyond the end of an unsaturated B-H table.
  std::vector<int> beyond_table;
  /// False where edges meet by chance, so that no mesh can follow the variables.
  bool has_derivatives = false;
  std::map<std::string, long> statistics;
};

/// Throws an InputError if the quantities cannot be computed for this device. It solves nothing.
void check(const Device& device, std::span<const Quantity> quantities);

/// The volume of each region in m^3, mirror images included. It needs no mesh.
std::vector<Dual> region_volumes(const Device& device);

/// Solves one device at design after design. It keeps the mesh, the symbolic factorisation and the
/// field of the last one, and morphs them to the next where it can. A copy goes on from there too,
/// but two copies must not solve at the same time.
class Solver {
 public:
  Solver() = default;
  /// Goes on, to the last bit, as the solver that gave `stored` would.
  explicit Solver(std::string stored) : stored_(std::move(stored)) {}
  [[nodiscard]] std::string stored() const;
  /// Throws an InputError for a degenerate device, and a SimulationError if it has no solution.
  Solution solve(const Device& device, std::span<const Quantity> quantities, const Task& task);

 private:
  std::any warm_start_;
  /// It is read only when it is needed, by the ranks that then solve.
  std::string stored_;
};

}  // namespace fluxmap::fem
