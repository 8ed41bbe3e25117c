#pragma once

#include <string>
#include <string_view>

#include "study/input/entry.h"

namespace fluxmap::study {

/// `file` is only for messages.
ConfigNode parse_toml(std::string_view text, const std::string& file);

/// TOML that keeps the order of the keys, which toml++'s own writer would sort.
std::string to_toml(const ConfigNode& document);

}  // namespace fluxmap::study
