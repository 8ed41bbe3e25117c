#include "core/system/forked_work.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/prctl.h>
#include <sys/resource.h>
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
#include "fluxmap/errors.h"

namespace fluxmap {
namespace {

constexpr int status_of_an_exception = 3;
constexpr int status_of_bad_input = 4;

std::string bytes_of(const InputError& error) {
  const auto& [file, line, key] = error.origin();
  return fmt::format("{}{}{} {}{}{}", file, '\0', line, key, '\0', error.cause());
}

InputError input_error_of(const std::string& bytes) {
  std::istringstream parts(bytes);
  Origin origin;
  (std::getline(parts, origin.file, '\0') >> origin.line).ignore();
  std::getline(parts, origin.key, '\0');
  return {origin, bytes.substr(parts.tellg())};
}

[[noreturn]] void work_and_exit(const std::function<std::string()>& work, pid_t parent, int file) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != parent) _exit(1);
  // A crash is expected here, so it leaves no core file, and no handler prints a trace.
  const rlimit no_core{0, 0};
  setrlimit(RLIMIT_CORE, &no_core);
  for (const int crash : {SIGSEGV, SIGABRT, SIGBUS, SIGFPE}) std::signal(crash, SIG_DFL);
  stop_request_of_thread() = nullptr;
  const int nowhere = open("/dev/null", O_WRONLY);
  dup2(nowhere, STDOUT_FILENO);
  dup2(nowhere, STDERR_FILENO);
  std::string bytes;
  int status = status_of_an_exception;
  try {
    bytes = work();
    status = 0;
  } catch (const InputError& error) {
    bytes = bytes_of(error);
    status = status_of_bad_input;
  } catch (const std::exception& error) {
    bytes = error.what();
  } catch (...) {
    _exit(1);
  }
  _exit(pwrite(file, bytes.data(), bytes.size(), 0) == std::ssize(bytes) ? status : 1);
}

}  // namespace

std::string run_in_fork(const std::function<std::string()>& work,
                        const std::function<void()>& once_forked, const std::string& library,
                        double timeout) {
  using Seconds = std::chrono::duration<double>;
  const MemoryFile answer;
  const pid_t parent = getpid();
  const pid_t child = fork();
  if (child == 0) work_and_exit(work, parent, answer.id());
  if (child < 0)
    throw SimulationError(fmt::format("cannot start a process: {}", std::strerror(errno)));
  try {
    once_forked();
  } catch (...) {
    kill(child, SIGKILL);
    waitpid(child, nullptr, 0);
    throw;
  }
  const auto started = std::chrono::steady_clock::now();
  int status = 0;
  Seconds taken{};
  while (waitpid(child, &status, WNOHANG) == 0) {
    taken = std::chrono::steady_clock::now() - started;
    if (is_interrupted() || taken.count() > timeout) kill(child, SIGKILL);
    std::this_thread::sleep_for(std::clamp(taken / 100, Seconds(1e-3), Seconds(0.05)));
  }
  if (status == 0) return answer.last_bytes(answer.size());
  if (WIFEXITED(status) && WEXITSTATUS(status) == status_of_an_exception)
    throw SimulationError(answer.last_bytes(answer.size()));
  if (WIFEXITED(status) && WEXITSTATUS(status) == status_of_bad_input)
    throw input_error_of(answer.last_bytes(answer.size()));
  stop_if_interrupted();
  if (taken.count() > timeout)
    throw SimulationError(fmt::format("{} took longer than {:g} s", library, timeout));
  throw SimulationError(
      fmt::format("{} crashed{}", library,
                  WIFSIGNALED(status) ? fmt::format(" ({})", strsignal(WTERMSIG(status))) : ""));
}

}  // namespace fluxmap
