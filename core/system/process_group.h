#pragma once

#include <spawn.h>

#include <string>
#include <vector>

namespace fluxmap {

/// A group for one outside program and all that it starts. Its leader is a guard that kills the
/// group if this process dies, even by SIGKILL, so that no orphan works on beside a resumed run.
/// Those that have left the group are found by a variable in their environment.
class ProcessGroup {
 public:
  ProcessGroup();
  ProcessGroup(const ProcessGroup&) = delete;
  ProcessGroup& operator=(const ProcessGroup&) = delete;
  /// Dismisses the guard. What a program has left running on purpose, such as a server, runs on.
  ~ProcessGroup();

  /// Returns posix_spawn's error number.
  int start(std::vector<std::string> words, const posix_spawn_file_actions_t& files,
            pid_t& process) const;
  /// Asks the whole group to end, kills it half a second later at most, and waits for `process`.
  void stop(pid_t process);

 private:
  pid_t guard_ = 0;
  /// The guard waits for this pipe to close.
  int lifeline_ = -1;
};

}  // namespace fluxmap
