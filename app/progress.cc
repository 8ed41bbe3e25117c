#include "app/progress.h"

#include <fmt/format.h>
#include <unistd.h>

#include <cmath>
#include <utility>

#include "core/system/progress.h"

namespace fluxmap::app {
namespace {

std::string duration_text(double seconds) {
  const long whole = std::lround(seconds);
  if (whole < 90) return fmt::format("{} s", whole);
  const long minutes = (whole + 30) / 60;
  return minutes < 90 ? fmt::format("{} min", minutes)
                      : fmt::format("{} h {} min", minutes / 60, minutes % 60);
}

bool writes_to_terminal() {
  const char* kind = std::getenv("TERM");
  return isatty(STDERR_FILENO) != 0 && (kind == nullptr || std::string_view(kind) != "dumb");
}

}  // namespace

Progress::Progress() : is_terminal_(writes_to_terminal()) {
  if (!is_terminal_) return;
  ticker_ = std::thread([this] {
    std::unique_lock lock(mutex_);
    while (!ended_.wait_for(lock, std::chrono::milliseconds(200), [this] { return is_over_; }))
      draw();
  });
}

Progress::~Progress() {
  {
    const std::scoped_lock lock(mutex_);
    is_over_ = true;
    erase();
  }
  ended_.notify_all();
  if (ticker_.joinable()) ticker_.join();
}

std::string Progress::status() const {
  const double taken = std::chrono::duration<double>(Clock::now() - started_).count();
  std::string text = fmt::format("{}, {} so far", state_, duration_text(taken));
  if (!expected_seconds_) return text;
  return text + (*expected_seconds_ + 1 > taken
                     ? fmt::format(", about {} left",
                                   duration_text(std::max(1.0, *expected_seconds_ - taken)))
                     : ", longer than expected");
}

void Progress::erase() {
  if (std::exchange(is_drawn_, false)) std::fputs("\r\x1b[K", stderr);
}

void Progress::draw() {
  erase();
  std::fputs(status().c_str(), stderr);
  is_drawn_ = true;
}

void Progress::say(const std::string& line, FILE* stream) {
  const std::scoped_lock lock(mutex_);
  erase();
  fmt::print(stream, "{}\n", line);
  if (std::fflush(stream) != 0)
    throw std::system_error(errno, std::generic_category(), "cannot write the output");
}

void Progress::show(std::string state, long timed, long left) {
  const std::scoped_lock lock(mutex_);
  state_ = std::move(state);
  const Clock::time_point now = Clock::now();
  if (timed > 0) {
    expected_seconds_ = std::chrono::duration<double>(now - started_).count() *
                        static_cast<double>(timed + left) / static_cast<double>(timed);
  }
  if (is_terminal_ || left == 0 || now - last_said_ < std::chrono::seconds(10)) return;
  last_said_ = now;
  fmt::print(stderr, "{}\n", status());
}

SolveProgress::SolveProgress() {
  const auto shown_from = std::chrono::steady_clock::now() + std::chrono::seconds(1);
  listen_to_progress([this, shown_from](std::string_view activity, double fraction) {
    if (std::chrono::steady_clock::now() < shown_from) return;
    std::call_once(started_, [this] { progress_.emplace(); });
    progress_->show(fmt::format("{}: {:.0f} %", activity, 100 * fraction), 0, 1);
  });
}

SolveProgress::~SolveProgress() { listen_to_progress({}); }

}  // namespace fluxmap::app
