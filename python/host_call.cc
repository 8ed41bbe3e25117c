#include "python/host_call.h"

namespace fluxmap::python {

namespace py = pybind11;

namespace {

/// Python handles signals on no other, so no other need wait for its lock.
bool is_main_thread() {
  const py::module_ threading = py::module_::import("threading");
  return threading.attr("get_ident")().equal(
      py::object(threading.attr("main_thread")().attr("ident")));
}

void run_signal_handlers() {
  if (PyErr_CheckSignals() != 0) throw py::error_already_set();
}

}  // namespace

HostCall::HostCall()
    : stop_([this, is_main = is_main_thread()] {
        return is_main && !call_back(run_signal_handlers);
      }) {}

bool HostCall::call_back(const std::function<void()>& code) {
  const py::gil_scoped_acquire acquired;
  try {
    code();
    return true;
  } catch (const py::error_already_set& error) {
    if (!kept_) kept_ = error;
    stop_.ask();
    return false;
  }
}

py::object HostCall::kept_exception() const {
  if (!kept_) return py::none();
  if (kept_->trace()) PyException_SetTraceback(kept_->value().ptr(), kept_->trace().ptr());
  return kept_->value();
}

void HostCall::raise_kept() const {
  if (kept_) throw py::error_already_set(*kept_);
}

}  // namespace fluxmap::python
