#pragma once

#include <stdexcept>
#include <string>

namespace fluxmap {

/// Where a piece of input came from. Any part may be unknown.
struct Origin {
  std::string file{};
  int line = 0;
  std::string key{};
};

/// Something that the user has to mend. `what()` reads "file:line: key: cause".
class InputError : public std::runtime_error {
 public:
  InputError(Origin origin, std::string cause);

  [[nodiscard]] const Origin& origin() const { return origin_; }
  [[nodiscard]] const std::string& cause() const { return cause_; }

 private:
  Origin origin_;
  std::string cause_;
};

/// A model has no answer at one design. Other designs may still have one.
class SimulationError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace fluxmap
