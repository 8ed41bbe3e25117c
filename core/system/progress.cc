#include "core/system/progress.h"

#include <utility>

namespace fluxmap {
namespace {

ProgressListener& progress_listener() {
  static ProgressListener listener;
  return listener;
}

}  // namespace

void listen_to_progress(ProgressListener listener) { progress_listener() = std::move(listener); }

void report_progress(std::string_view activity, double fraction) {
  if (progress_listener()) progress_listener()(activity, fraction);
}

}  // namespace fluxmap
