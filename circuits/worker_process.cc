#include "circuits/worker_process.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstring>

#include "core/system/interrupt.h"
#include "core/system/module.h"
#include "fluxmap/errors.h"

namespace fluxmap::circuits {

WorkerProcess::WorkerProcess(const std::filesystem::path& folder) {
  std::array<int, 2> ends{-1, -1};
  int error = socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) == 0 ? 0 : errno;
  socket_ = ends[0];
  starter_ = getpid();
  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_adddup2(&files, ends[1], worker_socket);
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    posix_spawn_file_actions_addopen(&files, stream, "/dev/null", O_RDWR, 0);
  }
  posix_spawn_file_actions_addclosefrom_np(&files, worker_socket + 1);
  posix_spawn_file_actions_addchdir_np(&files, folder.empty() ? "." : folder.c_str());
  // In a group of its own it misses Ctrl-C, and leaves when its socket closes.
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
  std::string program = library_folder() / "fluxmap/fluxmap-spice";
  const std::array<char*, 2> words{program.data(), nullptr};
  if (error == 0)
    error = posix_spawn(&process_, program.c_str(), &files, &attributes, words.data(), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&files);
  close(ends[1]);
  if (error == 0) return;
  process_ = -1;
  stop();
  throw SimulationError(fmt::format("cannot start {}: {}", program, std::strerror(error)));
}

WorkerProcess::~WorkerProcess() { stop(); }

bool WorkerProcess::is_alive() {
  if (process_ > 0 && waitpid(process_, nullptr, WNOHANG) != 0) process_ = -1;
  return process_ > 0;
}

int WorkerProcess::stop() {
  int status = 0;
  // After a fork of this process, the worker is the parent's.
  if (process_ > 0 && starter_ == getpid()) {
    kill(process_, SIGKILL);
    while (waitpid(process_, &status, 0) < 0 && errno == EINTR) {
    }
  }
  if (socket_ >= 0) close(socket_);
  process_ = socket_ = -1;
  return status;
}

Reply WorkerProcess::execute(const WorkerRequest& request, double timeout, const Partner& partner) {
  const auto from_now = [&] {
    return std::chrono::steady_clock::now() +
           std::chrono::microseconds(static_cast<long>(1e6 * timeout));
  };
  auto deadline = from_now();
  for (bool is_sent = send(socket_, request); is_sent; deadline = from_now()) {
    for (pollfd watched{socket_, POLLIN, 0};
         poll(&watched, 1, 20) <= 0 && std::chrono::steady_clock::now() < deadline;)
      stop_if_interrupted();
    std::optional<Reply> reply = receive_reply(socket_, deadline);
    if (!reply) break;
    if (!reply->is_interim) return std::move(*reply);
    is_sent = send(socket_, partner(reply->plots.front()));
  }
  const bool is_late = std::chrono::steady_clock::now() >= deadline;
  const int status = stop();
  stop_if_interrupted_with_child(status);
  if (is_late)
    throw SimulationError(fmt::format("ngspice took longer than the `timeout` of {:g} s", timeout));
  throw SimulationError(WIFSIGNALED(status)
                            ? fmt::format("ngspice died ({})", strsignal(WTERMSIG(status)))
                            : fmt::format("ngspice died (exit status {})", WEXITSTATUS(status)));
}

}  // namespace fluxmap::circuits
