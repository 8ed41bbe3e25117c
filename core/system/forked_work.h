#pragma once

#include <functional>
#include <string>

namespace fluxmap {

/// Runs `work` in a copy of this process, and returns its bytes. `once_forked` runs here meanwhile.
/// An InputError is passed on. Throws a SimulationError, which names the `library`, if the work
/// throws anything else, crashes or takes longer than `timeout` seconds. The work must need no lock
/// that another thread may hold.
std::string run_in_fork(const std::function<std::string()>& work,
                        const std::function<void()>& once_forked, const std::string& library,
                        double timeout);

}  // namespace fluxmap
