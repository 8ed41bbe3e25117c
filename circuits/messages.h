#pragma once

#include <string>
#include <vector>

namespace fluxmap::circuits {

/// The last few of ngspice's messages in one line, as the cause of a failure.
std::string gist_of(const std::vector<std::string>& messages);

/// Its warnings, each once and in one line, without its running commentary.
std::vector<std::string> warnings_in(const std::vector<std::string>& messages);

}  // namespace fluxmap::circuits
