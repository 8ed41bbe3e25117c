#pragma once

namespace fluxmap::fem::solid {

/// Throws a TooLarge if solving for this many unknowns would not fit in the memory that each rank
/// can have. `present` unknowns are in memory now, and will be given up.
void check_memory(double unknowns, double present);

}  // namespace fluxmap::fem::solid
