#pragma once

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <optional>
#include <string>
#include <thread>

namespace fluxmap::app {

/// Tells on standard error how far long work has come. On a terminal that is one line at the
/// bottom, which counts down; elsewhere it is a plain line now and then.
class Progress {
 public:
  Progress();
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  /// Prints a line that stays.
  void say(const std::string& line, FILE* stream = stderr);
  /// The time left follows from the `timed` steps that have been taken since the start.
  void show(std::string state, long timed, long left);

 private:
  using Clock = std::chrono::steady_clock;

  [[nodiscard]] std::string status() const;
  void erase();
  void draw();

  bool is_terminal_;
  bool is_drawn_ = false;
  bool is_over_ = false;
  std::string state_ = "starting";
  Clock::time_point started_ = Clock::now();
  Clock::time_point last_said_ = started_;
  std::optional<double> expected_seconds_;
  std::mutex mutex_;
  std::condition_variable ended_;
  std::thread ticker_;
};

/// Shows what one long solve reports, from when it has taken a while.
class SolveProgress {
 public:
  SolveProgress();
  SolveProgress(const SolveProgress&) = delete;
  SolveProgress& operator=(const SolveProgress&) = delete;
  ~SolveProgress();

 private:
  std::once_flag started_;
  std::optional<Progress> progress_;
};

}  // namespace fluxmap::app
