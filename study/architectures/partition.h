#pragma once

#include "core/problem/decomposition.h"
#include "core/problem/goal.h"
#include "study/models/coupled/system.h"

namespace fluxmap::study {

/// A partition, and where its numbers are in the coupled model's program.
struct PartitionLayout {
  /// A row's value is `factor` times that of `slot`.
  struct Term {
    Slot slot;
    double factor = 1;
    /// The equation of a result that is an unknown.
    bool is_result = false;
  };

  Partition partition;
  /// By unknown.
  Slots slots;
  /// By group: its place among the model's disciplines, or -1 for the system; and its rows.
  std::vector<int> disciplines;
  std::vector<std::vector<Term>> rows;
};

/// Compiles the goal into the model's program, and deals its rows out by what they depend on. In
/// each group the costs come first, then the constraints, and the equations in their unknowns'
/// order.
PartitionLayout find_partition(CaseModel& model, const GoalText& goal);

/// For `validate`: by group, its `variables`, `couplings`, `costs` and `constraints`.
Json describe(const Partition& partition);

}  // namespace fluxmap::study
