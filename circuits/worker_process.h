#pragma once

#include <sys/types.h>

#include <filesystem>
#include <string>

#include "circuits/channel.h"

namespace fluxmap::circuits {

/// A running `fluxmap-spice`, with a scratch folder of its own. Both end with this object.
class WorkerProcess {
 public:
  /// `settings` becomes ngspice's `.spiceinit`, so that the user's own is not read.
  explicit WorkerProcess(const std::string& settings);
  WorkerProcess(const WorkerProcess&) = delete;
  WorkerProcess& operator=(const WorkerProcess&) = delete;
  ~WorkerProcess();

  [[nodiscard]] bool is_alive();
  /// Throws a SimulationError if the worker dies or takes longer than `timeout` seconds.
  Reply carry_out(const Order& order, double timeout);

 private:
  /// Returns its status from waitpid.
  int stop();

  std::filesystem::path scratch_;
  int socket_ = -1;
  pid_t process_ = -1;
};

}  // namespace fluxmap::circuits
