#pragma once

#include <exception>
#include <mutex>
#include <shared_mutex>

namespace fluxmap::fem {

/// The right of this thread's 3-D solves to the machine's memory: to all of it, or to an equal
/// share. It waits until it can be had. Within another Room it changes nothing.
class Room {
 public:
  explicit Room(int sharers);
  Room(const Room&) = delete;
  Room& operator=(const Room&) = delete;
  ~Room();

  /// Of this thread's Room; 0 if it has none.
  static int sharers();

 private:
  std::unique_lock<std::shared_mutex> whole_;
  std::shared_lock<std::shared_mutex> share_;
};

/// A solve has outgrown its share. That is no failure: it may well fit in the whole.
class Cramped : public std::exception {
 public:
  [[nodiscard]] const char* what() const noexcept override {
    return "a 3-D field needs more than its share of the memory";
  }
};

}  // namespace fluxmap::fem
