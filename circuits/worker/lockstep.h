#pragma once

#include <string>
#include <vector>

/// Runs a transient in step with another simulator, through ngspice's synchronisation callbacks.
namespace fluxmap::circuits {

/// Call it before a transient, with the vectors to report after each Interval. Without any, it
/// does nothing.
void begin_lockstep(const std::vector<std::string>& exchanged);

}  // namespace fluxmap::circuits
