#include "core/system/parallel.h"

#include <sched.h>

#include <algorithm>
#include <atomic>
#include <exception>
#include <future>
#include <mutex>
#include <utility>
#include <vector>

#include "core/system/interrupt.h"

namespace fluxmap {
namespace {

int usable_cores() {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
}

std::atomic<int> all_jobs = usable_cores();
std::atomic<int> idle_jobs = all_jobs - 1;
thread_local bool works_alone = false;

bool take_job() {
  int idle = idle_jobs;
  while (idle > 0 && !idle_jobs.compare_exchange_weak(idle, idle - 1)) {
  }
  return idle > 0;
}

}  // namespace

void set_jobs(int jobs) {
  jobs = std::max(jobs, 1);
  idle_jobs += jobs - all_jobs.exchange(jobs);
}

int job_count() { return all_jobs; }

OneThread::OneThread() : was_alone_(std::exchange(works_alone, true)) {}
OneThread::~OneThread() { works_alone = was_alone_; }

void for_each_index(int count, bool concurrently, const std::function<void(int)>& work) {
  std::atomic<int> next = 0;
  std::mutex mutex;
  std::exception_ptr error;
  int error_index = count;
  const auto drain = [&] {
    for (int index = next++; index < count; index = next++) {
      try {
        work(index);
      } catch (...) {
        const std::scoped_lock lock(mutex);
        if (index < error_index) error = std::current_exception();
        error_index = std::min(error_index, index);
        next = count;
      }
    }
  };
  std::vector<std::future<void>> helpers;
  while (concurrently && !works_alone && std::ssize(helpers) + 1 < count && take_job()) {
    helpers.push_back(std::async(std::launch::async, [&, request = stop_request_of_thread()] {
      stop_request_of_thread() = request;
      drain();
      ++idle_jobs;
    }));
  }
  drain();
  // While this thread only waits, a loop nested in a helper may have its core.
  const int lent = helpers.empty() ? 0 : 1;
  idle_jobs += lent;
  for (const std::future<void>& helper : helpers) {
    // Only this thread may poll its StopWhen, which the helpers heed too.
    while (helper.wait_for(std::chrono::milliseconds(20)) != std::future_status::ready)
      is_interrupted();
  }
  idle_jobs -= lent;
  if (error) std::rethrow_exception(error);
}

}  // namespace fluxmap
