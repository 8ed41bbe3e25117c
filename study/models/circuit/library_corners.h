#pragma once

#include <vector>

#include "circuits/netlist.h"
#include "study/simulator.h"

namespace fluxmap::study {

/// A model's netlist, read with each combination of the `.lib` sections among its corners.
class LibraryCorners {
 public:
  explicit LibraryCorners(const SimulatorContext& setting);

  /// There is one if the corners name no section.
  [[nodiscard]] const std::vector<circuits::Netlist>& netlists() const { return netlists_; }
  /// Which of them a point of the grid has.
  [[nodiscard]] std::size_t index_at(const Values& values) const;

 private:
  struct Axis {
    /// Holds the section's place in the list, from 1.
    Slot slot;
    std::size_t count;
  };

  std::vector<Axis> axes_;
  std::vector<circuits::Netlist> netlists_;
};

}  // namespace fluxmap::study
