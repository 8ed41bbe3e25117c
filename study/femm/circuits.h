#pragma once

#include <vector>

#include "study/femm/plan.h"

namespace fluxmap::study {

/// What one of FEMM's circuits does in one area.
struct CircuitSide {
  int area;
  /// A fraction, where areas share the current.
  double turns;
  /// Whether its current is not spread evenly.
  bool is_solid;
  /// In H: what the field round single wires adds to that of an even current density.
  double wire_inductance;
  /// Whether it shares a voltage, and so the current, with the other sides.
  bool is_parallel = false;
  /// In ohms at 0 Hz; 0 if it has no conductivity.
  double resistance = 0;
  /// In m: the diameter of the round wire that stands for its own; 0 for none.
  double wire = 0;
  double strands = 1;
};

/// The sides of the file's circuit `index`, counted from 0. `metres` is FEMM's length unit.
std::vector<CircuitSide> sides_of(int index, const FemmFile& file, const FemmPlan& plan,
                                  double metres);

}  // namespace fluxmap::study
