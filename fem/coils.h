#pragma once

#include "fem/solver.h"

namespace fluxmap::fem {

/// Finds each coil's resistance, fill and current, and gives its regions their ampere-turns. It
/// needs no mesh.
void drive_coils(Device& device);

/// Gives a coil's regions the ampere-turns of this current.
void set_current(Device& device, const Coil& coil, const Dual& current);

/// Switches off every source but the magnets.
void remove_drives(Device& device);

/// Whether nothing but this coil drives the field.
bool is_only_source(const Device& device, const Coil& coil);

struct Inductance {
  Dual value;
  Estimate estimate;
  bool has_derivatives;
  int solves;
};

/// The flux linkage that the coil's own current adds, for each ampere. It is solved for on meshes
/// of its own. Throws an InputError where there is no such value.
Inductance solve_inductance(Device device, const Coil& coil, const Origin& origin, Task task);

}  // namespace fluxmap::fem
