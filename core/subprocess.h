#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace fluxmap {

/// Runs a program in `folder`, without a shell, and returns its standard output. Throws a
/// SimulationError, with the end of its standard error, if it cannot start, does not exit with 0,
/// or takes longer than `timeout` seconds; then it is killed with all that it has started.
std::string run_subprocess(std::vector<std::string> words, const std::filesystem::path& folder,
                           const std::string& input, double timeout);

/// Whether `run_subprocess` would find a program of this name, and may run it.
bool can_run(const std::string& program, const std::filesystem::path& folder);

}  // namespace fluxmap
