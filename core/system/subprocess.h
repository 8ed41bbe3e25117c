#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace fluxmap {

struct ProcessResult {
  std::string output, errors;
  /// Empty if the program exited with 0 in time.
  std::string failure;
};

/// Runs a program in `folder`, without a shell. After `timeout` seconds, on an interrupt, or if
/// this process dies, it is killed with all that it has started.
ProcessResult run_subprocess(std::vector<std::string> words, const std::filesystem::path& folder,
                             const std::string& input, double timeout);

/// The file that `run_subprocess` would run; empty if there is none that may be run.
std::filesystem::path find_program(const std::string& program, const std::filesystem::path& folder);

}  // namespace fluxmap
