#include "core/system/parallel.h"

#include <sched.h>

#include <algorithm>
#include <atomic>
#include <exception>
#include <future>
#include <mutex>
#include <thread>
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
thread_local ThreadTeam::Members* team_of_thread = nullptr;

bool take_job() {
  int idle = idle_jobs;
  while (idle > 0 && !idle_jobs.compare_exchange_weak(idle, idle - 1)) {
  }
  return idle > 0;
}

/// Gives a job back, however its work ends.
struct TakenJob {
  TakenJob() = default;
  TakenJob(const TakenJob&) = delete;
  TakenJob& operator=(const TakenJob&) = delete;
  ~TakenJob() { ++idle_jobs; }
};

}  // namespace

struct ThreadTeam::Members {
  std::vector<std::thread> threads;
  /// It counts the loops, and is negative at the end.
  std::atomic<long> round = 0;
  std::atomic<const std::function<void()>*> task = nullptr;
  std::atomic<int> busy = 0;

  void serve() {
    constexpr std::chrono::milliseconds patience(20);  // before it sleeps
    for (long seen = 0; seen >= 0; seen = round) {
      ++busy;
      if (const auto* work = task.load()) (*work)();
      --busy;
      const auto started = std::chrono::steady_clock::now();
      while (round == seen && std::chrono::steady_clock::now() - started < patience)
        std::this_thread::yield();
      round.wait(seen);
    }
  }

  /// `work` must not throw, and any number of threads may call it.
  void share(const std::function<void()>& work) {
    task = &work;
    ++round;
    round.notify_all();
    team_of_thread = nullptr;
    work();
    team_of_thread = this;
    task = nullptr;
    while (busy > 0) std::this_thread::yield();
  }
};

ThreadTeam::ThreadTeam() : members_(std::make_unique<Members>()) {
  while (!works_alone && team_of_thread == nullptr && take_job()) {
    members_->threads.emplace_back([this, request = stop_request_of_thread()] {
      stop_request_of_thread() = request;
      members_->serve();
    });
  }
  if (!members_->threads.empty()) team_of_thread = members_.get();
}

ThreadTeam::~ThreadTeam() {
  if (team_of_thread == members_.get()) team_of_thread = nullptr;
  members_->round = -1;
  members_->round.notify_all();
  for (std::thread& thread : members_->threads) thread.join();
  idle_jobs += static_cast<int>(members_->threads.size());
}

void set_jobs(int jobs) {
  jobs = std::max(jobs, 1);
  idle_jobs += jobs - all_jobs.exchange(jobs);
}

int job_count() { return all_jobs; }

OneThread::OneThread() : was_alone_(std::exchange(works_alone, true)) {}
OneThread::~OneThread() { works_alone = was_alone_; }

std::future<void> start_on_idle_core(std::function<void()> work) {
  if (works_alone || !take_job()) return {};
  return std::async(std::launch::async,
                    [work = std::move(work), request = stop_request_of_thread()] {
                      stop_request_of_thread() = request;
                      const TakenJob job;
                      work();
                    });
}

void await(std::future<void>& work) {
  // Only this thread may poll its StopWhen, which the helpers heed too.
  while (work.wait_for(std::chrono::milliseconds(20)) != std::future_status::ready)
    is_interrupted();
  work.get();
}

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
  if (concurrently && !works_alone && count > 1 && team_of_thread != nullptr)
    team_of_thread->share(drain);
  std::vector<std::future<void>> helpers;
  while (concurrently && std::ssize(helpers) + 1 < count && next < count) {
    std::future<void> helper = start_on_idle_core(std::cref(drain));
    if (!helper.valid()) break;
    helpers.push_back(std::move(helper));
  }
  drain();
  // While this thread only waits, a loop nested in a helper may have its core.
  const int lent = helpers.empty() ? 0 : 1;
  idle_jobs += lent;
  std::ranges::for_each(helpers, await);
  idle_jobs -= lent;
  if (error) std::rethrow_exception(error);
}

}  // namespace fluxmap
