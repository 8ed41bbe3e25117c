#pragma once

#include <pybind11/pybind11.h>

#include <functional>
#include <optional>

#include "fluxmap/control.h"

namespace fluxmap::python {

/// One call from Python into the library. An exception from a signal handler or a callback cannot
/// pass through the solvers, so it is kept here while they stop.
class HostCall {
 public:
  HostCall();

  /// Does the work without the interpreter's lock, and then raises what has been kept.
  template <class Work>
  auto perform(const Work& work) {
    auto answer = attempt(work);
    raise_kept();
    return answer;
  }

  /// The same, but an exception stays kept if the work has come to an answer.
  template <class Work>
  auto attempt(const Work& work) {
    try {
      const pybind11::gil_scoped_release released;
      return work();
    } catch (...) {
      raise_kept();
      throw;
    }
  }

  /// Runs Python code from within the work. Returns false if it has raised, which stops the work.
  bool call_back(const std::function<void()>& code);
  /// None if there is none.
  [[nodiscard]] pybind11::object kept_exception() const;

 private:
  void raise_kept() const;

  std::optional<pybind11::error_already_set> kept_;
  StopWhen stop_;
};

}  // namespace fluxmap::python
