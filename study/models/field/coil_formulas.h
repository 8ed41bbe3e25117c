#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fem/device.h"
#include "study/models/field/induction_formulas.h"
#include "study/models/field/parts.h"

namespace fluxmap::study {

/// A table of `coils`, as formulas.
class CoilFormulas {
 public:
  static const TableSchema& section();
  /// Whether one of the tables lists this region or group.
  static bool any_lists(std::span<const ConfigNode> coils, const std::string& name);

  /// Gives `parts` the coil's name, and the mass of its wire.
  CoilFormulas(const ConfigNode& entry, Induced induced, Parts& parts, Inputs& inputs);

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] const std::vector<int>& regions() const { return regions_; }

  /// Adds the coil to the device, and multiplies the turns of its regions.
  void add_to(fem::Device& device, const Values& values) const;

  /// The slot of `current`, `voltage`, `resistance`, `loss` or `fill`. None needs a simulation.
  Slot compile(const std::string& call, const Origin& origin, Tape& tape) const;
  /// Whether `measure` has anything to fill.
  [[nodiscard]] bool has_size() const { return wire_ || is_solid_ || resistance_; }
  void measure(const fem::Coil& coil, Values& values) const;

 private:
  void read_regions(const ConfigNode& list, const Parts& parts);
  void read_alternating(const Table& table, Induced induced, Inputs& inputs);

  std::string name_;
  Origin origin_;
  std::vector<int> regions_;
  /// By region: -1 on a return side, else 1.
  std::vector<double> senses_;
  bool is_solid_ = false;
  Slot turns_ = 0, current_ = 0, temperature_ = 0;
  std::optional<Slot> voltage_, wire_, resistance_;
  /// Of the stage `measured`.
  Slot warm_resistance_, fill_;
  Slots masses_;
  Slot phase_ = 0, strands_ = 0;
  bool is_parallel_ = false;
  /// Its resistance and, if it has one, its reactance.
  Slots load_;
};

}  // namespace fluxmap::study
