#pragma once

namespace fluxmap::fem::solid {

/// Throws a MeshLimitExceeded if solving for this many unknowns would not fit in the memory that
/// each rank can have. `present` unknowns are in memory now, and will be given up. In a shared
/// MemoryReservation it throws a MemoryShareExceeded instead.
void check_memory(double unknowns, double present);

}  // namespace fluxmap::fem::solid
