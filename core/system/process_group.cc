#include "core/system/process_group.h"

#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <map>
#include <sstream>
#include <thread>
#include <utility>

#include "core/system/environment.h"
#include "fluxmap/errors.h"

namespace fluxmap {
namespace {

constexpr const char* guard_script = R"sh(trap '' TERM; read _
for file in $(grep -lszx "FLUXMAP_GUARD_$$=$PPID" /proc/[0-9]*/environ); do
  file=${file#/proc/}; kill -9 "${file%/environ}" 2>/dev/null
done
kill -9 0)sh";

/// A process and its descendants, some of which may have left its group, as mpirun's do.
std::vector<pid_t> family_of(pid_t process) {
  std::map<pid_t, std::vector<pid_t>> children;
  std::error_code ignored;
  for (const auto& item : std::filesystem::directory_iterator("/proc", ignored)) {
    std::string status;
    std::getline(std::ifstream(item.path() / "stat"), status);
    std::istringstream fields(status.substr(status.rfind(')') + 1));
    char state = 0;
    pid_t parent = 0;
    if (fields >> state >> parent) children[parent].push_back(std::stoi(status));
  }
  std::vector family{process};
  for (std::size_t next = 0; next < family.size(); ++next)
    std::ranges::copy(children[family[next]], std::back_inserter(family));
  return family;
}

bool has_ended(pid_t process) {
  siginfo_t news{};
  return waitid(P_PID, process, &news, WEXITED | WNOHANG | WNOWAIT) != 0 || news.si_pid != 0;
}

std::vector<char*> null_terminated(std::vector<std::string>& texts) {
  std::vector<char*> pointers(texts.size() + 1);
  std::ranges::transform(texts, pointers.begin(), [](std::string& text) { return text.data(); });
  return pointers;
}

}  // namespace

ProcessGroup::ProcessGroup() {
  std::array<int, 2> ends{-1, -1};
  int error = pipe2(ends.data(), O_CLOEXEC) == 0 ? 0 : errno;
  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_adddup2(&files, ends[0], STDIN_FILENO);
  pid_t guard = 0;
  if (error == 0) error = start({"/bin/sh", "-c", guard_script}, files, guard);
  posix_spawn_file_actions_destroy(&files);
  close(ends[0]);
  if (error != 0) {
    close(ends[1]);
    throw SimulationError(std::string("cannot start a process: ") + std::strerror(error));
  }
  guard_ = guard;
  lifeline_ = ends[1];
}

ProcessGroup::~ProcessGroup() {
  kill(guard_, SIGKILL);
  waitpid(guard_, nullptr, 0);
  if (lifeline_ >= 0) close(lifeline_);
}

int ProcessGroup::start(std::vector<std::string> words, const posix_spawn_file_actions_t& files,
                        pid_t& process) const {
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
  posix_spawnattr_setpgroup(&attributes, guard_);
  std::vector<std::string> environment = environment_for_programs();
  if (guard_ != 0)
    environment.push_back("FLUXMAP_GUARD_" + std::to_string(guard_) + "=" +
                          std::to_string(getpid()));
  const int error =
      posix_spawnp(&process, words.front().c_str(), &files, &attributes,
                   null_terminated(words).data(), null_terminated(environment).data());
  posix_spawnattr_destroy(&attributes);
  return error;
}

void ProcessGroup::stop(pid_t process) {
  const std::vector<pid_t> family = family_of(process);
  kill(-guard_, SIGTERM);
  for (int waited = 0; waited < 50 && !has_ended(process); ++waited)
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  for (const pid_t member : family) kill(member, SIGKILL);
  close(std::exchange(lifeline_, -1));
  for (int waited = 0; waited < 500 && !has_ended(guard_); ++waited)
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  kill(-guard_, SIGKILL);
  waitpid(process, nullptr, 0);
}

}  // namespace fluxmap
