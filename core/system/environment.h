#pragma once

#include <string>
#include <vector>

namespace fluxmap {

/// The NAME=value lines for an outside program. They leave out what tells this process its place in
/// an MPI job, since a solver that uses MPI would try to take that place.
std::vector<std::string> environment_for_programs();

}  // namespace fluxmap
