#pragma once

#include <sys/types.h>

#include <filesystem>
#include <string>

#include "circuits/channel.h"

namespace fluxmap::circuits {

/// A running `fluxmap-spice`, which ends with this object.
class WorkerProcess {
 public:
  /// It runs in `folder`, and reads the `.spiceinit` there.
  explicit WorkerProcess(const std::filesystem::path& folder);
  WorkerProcess(const WorkerProcess&) = delete;
  WorkerProcess& operator=(const WorkerProcess&) = delete;
  ~WorkerProcess();

  [[nodiscard]] bool is_alive();
  /// Throws a SimulationError if the worker dies or takes longer than `timeout` seconds for a
  /// reply.
  Reply execute(const WorkerRequest& request, double timeout, const Partner& partner = {});

 private:
  /// Returns its status from waitpid.
  int stop();

  int socket_ = -1;
  pid_t process_ = -1;
  pid_t starter_ = -1;
};

}  // namespace fluxmap::circuits
