#pragma once

#include <fcntl.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <nlohmann/json.hpp>
#include <string>
#include <vector>

#include "tests/support/folder.h"

namespace fluxmap::test {

struct Ending {
  /// The exit status, or minus the signal.
  int status;
  std::string out, error;
  double peak_megabytes;

  [[nodiscard]] nlohmann::ordered_json json() const { return nlohmann::ordered_json::parse(out); }
};

/// A program that has been started, with its output going to files.
class Process {
 public:
  explicit Process(std::vector<std::string> words) {
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, (folder_ / "out").c_str(),
                                     O_WRONLY | O_CREAT, 0600);
    posix_spawn_file_actions_addopen(&files, STDERR_FILENO, (folder_ / "error").c_str(),
                                     O_WRONLY | O_CREAT, 0600);
    std::vector<char*> pointers(words.size() + 1);
    for (std::size_t index = 0; index < words.size(); ++index)
      pointers[index] = words[index].data();
    const int error = posix_spawnp(&id_, pointers[0], &files, nullptr, pointers.data(), environ);
    posix_spawn_file_actions_destroy(&files);
    if (error != 0) throw std::runtime_error("cannot start " + words[0]);
  }

  [[nodiscard]] pid_t id() const { return id_; }

  [[nodiscard]] Ending wait() const {
    int status = 0;
    rusage usage{};
    wait4(id_, &status, 0, &usage);
    return {WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status),
            contents_of(folder_ / "out"), contents_of(folder_ / "error"),
            static_cast<double>(usage.ru_maxrss) / 1024};
  }

 private:
  Folder folder_;
  pid_t id_ = 0;
};

}  // namespace fluxmap::test
