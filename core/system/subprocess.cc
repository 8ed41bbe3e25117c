#include "core/system/subprocess.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>

#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <csignal>
#include <cstring>

#include <sstream>
#include <thread>

#include "core/system/interrupt.h"
#include "core/system/memory_file.h"
#include "core/system/process_group.h"

namespace fluxmap {
namespace {

constexpr off_t max_output_bytes = 64 << 20;

/// Returns why the program failed, if it did.
std::string wait_for(pid_t process, ProcessGroup& group, double timeout, const MemoryFile& out,
                     const MemoryFile& error) {
  using Seconds = std::chrono::duration<double>;
  const auto started = std::chrono::steady_clock::now();
  std::string cause;
  int status = 0;
  while (waitpid(process, &status, WNOHANG) == 0) {
    const Seconds taken = std::chrono::steady_clock::now() - started;
    if (taken.count() > timeout)
      cause = fmt::format("took longer than the `timeout` of {:g} s", timeout);
    if (out.size() + error.size() > max_output_bytes) cause = "printed more than 64 MB";
    if (is_interrupted()) cause = "was stopped";
    if (!cause.empty()) {
      group.stop(process);
      break;
    }
    std::this_thread::sleep_for(std::clamp(taken / 20, Seconds(2e-4), Seconds(0.05)));
  }
  if (!cause.empty()) return cause;
  if (status != 0) stop_if_interrupted_with_child(status);
  if (WIFSIGNALED(status)) return fmt::format("died ({})", strsignal(WTERMSIG(status)));
  return WEXITSTATUS(status) == 0 ? "" : fmt::format("exited with status {}", WEXITSTATUS(status));
}

}  // namespace

ProcessResult run_subprocess(std::vector<std::string> words, const std::filesystem::path& folder,
                             const std::string& input, double timeout) {
  stop_if_interrupted();
  const MemoryFile in(input);
  const MemoryFile out;
  const MemoryFile error;
  ProcessGroup group;
  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_adddup2(&files, in.id(), STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&files, out.id(), STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&files, error.id(), STDERR_FILENO);
  if (!folder.empty()) posix_spawn_file_actions_addchdir_np(&files, folder.c_str());
  pid_t process = -1;
  const int refusal = group.start(words, files, process);
  posix_spawn_file_actions_destroy(&files);
  if (refusal != 0) {
    return {"", "",
            fmt::format("cannot start {}: {}. A script needs a first line such as #!/bin/sh, with "
                        "Unix line ends",
                        words[0], std::strerror(refusal))};
  }
  const std::string cause = wait_for(process, group, timeout, out, error);
  ProcessResult transcript{out.last_bytes(max_output_bytes), error.last_bytes(max_output_bytes),
                           ""};
  if (cause.empty()) return transcript;
  stop_if_interrupted();
  std::string said = error.last_bytes(400);
  said.erase(said.find_last_not_of(" \r\n") + 1);
  transcript.failure = fmt::format("{} {}{}{}", words[0], cause, said.empty() ? "" : ": ", said);
  return transcript;
}

std::filesystem::path find_program(const std::string& program,
                                   const std::filesystem::path& folder) {
  const auto is_program = [](const std::filesystem::path& path) {
    std::error_code ignored;
    return std::filesystem::is_regular_file(path, ignored) && access(path.c_str(), X_OK) == 0;
  };
  if (program.find('/') != std::string::npos)
    return is_program(folder / program) ? folder / program : "";
  const char* search = std::getenv("PATH");
  std::istringstream places(search != nullptr ? search : "/bin:/usr/bin");
  for (std::string place; std::getline(places, place, ':');) {
    if (is_program(folder / place / program)) return folder / place / program;
  }
  return {};
}

}  // namespace fluxmap
