#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "fluxmap/errors.h"

namespace fluxmap {

/// "file:line: key: text", the form of every error and warning about a piece of input.
std::string located(const Origin& origin, const std::string& text);

/// Appends those that are not there yet.
inline void add_warnings(const std::vector<std::string>& more, std::vector<std::string>& warnings) {
  for (const std::string& warning : more) {
    if (std::ranges::count(warnings, warning) == 0) warnings.push_back(warning);
  }
}

}  // namespace fluxmap
