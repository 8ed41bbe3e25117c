#include "core/system/interrupt.h"

#include <sys/wait.h>

#include <atomic>
#include <chrono>
#include <csignal>
#include <ctime>
#include <thread>
#include <utility>

namespace fluxmap {

struct StopRequest {
  std::function<bool()> is_asked;
  StopRequest* outer;
  std::thread::id owner = std::this_thread::get_id();
  std::chrono::steady_clock::time_point next_poll{};
  std::atomic<bool> is_set = false;
};

namespace {

void poll_owner(StopRequest& request) {
  if (request.owner != std::this_thread::get_id() || !request.is_asked) return;
  const auto now = std::chrono::steady_clock::now();
  if (now < request.next_poll) return;
  request.next_poll = now + std::chrono::milliseconds(20);
  if (request.is_asked()) request.is_set = true;
}

std::atomic<int> caught_signal = 0;
std::atomic<long> caught_at = 0;  // ms

void note_signal(int number) {
  timespec time{};
  clock_gettime(CLOCK_MONOTONIC, &time);
  const long now = time.tv_sec * 1000 + time.tv_nsec / 1'000'000;
  // Launchers such as `timeout` send one signal twice, to the process and to its group.
  if (caught_signal.exchange(number) == 0) {
    caught_at = now;
  } else if (caught_at > 0 && now - caught_at >= 1000) {
    pass_on_interrupt();
  }
}

void handle(int number, void (*handler)(int)) {
  struct sigaction action {};
  action.sa_handler = handler;
  action.sa_flags = SA_RESTART;
  sigaction(number, &action, nullptr);
}

}  // namespace

void catch_interrupts() {
  handle(SIGINT, note_signal);
  handle(SIGTERM, note_signal);
  // Under nohup it stays ignored.
  if (std::signal(SIGHUP, SIG_IGN) != SIG_IGN) handle(SIGHUP, note_signal);
  // A file that outgrows its limit then fails to be written, as on a full disk.
  handle(SIGXFSZ, [](int /*number*/) {});
}

StopRequest*& stop_request_of_thread() {
  thread_local StopRequest* request = nullptr;
  return request;
}

StopWhen::StopWhen(std::function<bool()> is_asked)
    : request_(new StopRequest{std::move(is_asked), stop_request_of_thread()}) {
  stop_request_of_thread() = request_.get();
}

StopWhen::~StopWhen() { stop_request_of_thread() = request_->outer; }

void StopWhen::ask() const { request_->is_set = true; }

bool is_interrupted() {
  for (StopRequest* request = stop_request_of_thread(); request != nullptr;
       request = request->outer) {
    if (!request->is_set) poll_owner(*request);
    if (request->is_set) return true;
  }
  return caught_signal != 0;
}

void stop_if_interrupted() {
  if (is_interrupted()) throw Interrupted();
}

void stop_if_interrupted_with_child(int status) {
  using namespace std::chrono_literals;
  // A shell reports the signal that ended its command as 128 more.
  const int signal = WIFSIGNALED(status) ? WTERMSIG(status) : WEXITSTATUS(status) - 128;
  const bool was_asked_to_stop = signal == SIGTERM || signal == SIGINT || signal == SIGHUP;
  // mpirun holds a signal back for a second.
  const auto until = std::chrono::steady_clock::now() + (was_asked_to_stop ? 2000ms : 50ms);
  while (!is_interrupted() && std::chrono::steady_clock::now() < until)
    std::this_thread::sleep_for(5ms);
  stop_if_interrupted();
}

void pass_on_interrupt() {
  handle(caught_signal, SIG_DFL);
  std::raise(caught_signal);
}

}  // namespace fluxmap
