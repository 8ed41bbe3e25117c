#pragma once

#include <exception>
#include <mutex>
#include <shared_mutex>

namespace fluxmap::fem {

/// The right of this thread's 3-D solves to the machine's memory: to all of it, or to an equal
/// share. It waits until it can be had. Within another MemoryReservation it changes nothing.
class MemoryReservation {
 public:
  explicit MemoryReservation(int sharers);
  MemoryReservation(const MemoryReservation&) = delete;
  MemoryReservation& operator=(const MemoryReservation&) = delete;
  ~MemoryReservation();

  /// Of this thread's MemoryReservation; 0 if it has none.
  static int sharers();

 private:
  std::unique_lock<std::shared_mutex> whole_;
  std::shared_lock<std::shared_mutex> share_;
};

/// A solve has outgrown its share. That is no failure: it may well fit in the whole.
class MemoryShareExceeded : public std::exception {
 public:
  [[nodiscard]] const char* what() const noexcept override {
    return "a 3-D field needs more than its share of the memory";
  }
};

}  // namespace fluxmap::fem
