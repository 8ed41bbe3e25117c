#pragma once

#include <functional>
#include <string_view>

namespace fluxmap {

/// Is told what a long solve is doing, and the fraction of that which is done.
using ProgressListener = std::function<void(std::string_view, double)>;

/// Set it, or clear it, only while nothing is being solved. Any thread may call it.
void listen_to_progress(ProgressListener listener);
void report_progress(std::string_view activity, double fraction);

}  // namespace fluxmap
