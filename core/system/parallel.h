#pragma once

#include <functional>
#include <future>
#include <memory>

#include "fluxmap/control.h"

namespace fluxmap {

/// While it lives, this thread's loops start no other thread.
class OneThread {
 public:
  OneThread();
  OneThread(const OneThread&) = delete;
  OneThread& operator=(const OneThread&) = delete;
  ~OneThread();

 private:
  bool was_alone_;
};

/// While it lives, the cores that were idle wait for this thread's loops. That is for many short
/// loops, each of which would end before a new thread had begun.
class ThreadTeam {
 public:
  ThreadTeam();
  ThreadTeam(const ThreadTeam&) = delete;
  ThreadTeam& operator=(const ThreadTeam&) = delete;
  ~ThreadTeam();

  struct Members;

 private:
  std::unique_ptr<Members> members_;
};

/// Starts `work` on a core that is idle. If there is none, it does not, and the future is invalid.
std::future<void> start_on_idle_core(std::function<void()> work);
/// Waits for such work, and passes its exception on.
void await(std::future<void>& work);

/// Calls `work` for each index below `count`, on as many threads as are free, and waits. Loops may
/// nest. If calls throw, the exception of the lowest index is passed on, so that the outcome does
/// not depend on the number of jobs.
void for_each_index(int count, bool concurrently, const std::function<void(int)>& work);

}  // namespace fluxmap
