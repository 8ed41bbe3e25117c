#pragma once

#include <functional>
#include <memory>
#include <stdexcept>

namespace fluxmap {

/// How many things the whole process may do at once. By default, as many as it has cores.
void set_jobs(int jobs);
int job_count();

/// Unwinds whatever is being solved once the user has asked to stop. It is no fault of a model.
class Interrupted : public std::runtime_error {
 public:
  Interrupted() : std::runtime_error("stopped by a signal") {}
};

struct StopRequest;

/// While it lives, the work that this thread gives to fluxmap stops soon after `is_asked` has
/// returned true. A run then returns its best design so far, and all else throws Interrupted.
/// Only this thread calls `is_asked`, at most 50 times a second.
class StopWhen {
 public:
  explicit StopWhen(std::function<bool()> is_asked);
  StopWhen(const StopWhen&) = delete;
  StopWhen& operator=(const StopWhen&) = delete;
  ~StopWhen();

  /// Asks to stop now. Any thread may call it.
  void ask() const;

 private:
  std::unique_ptr<StopRequest> request_;
};

}  // namespace fluxmap
