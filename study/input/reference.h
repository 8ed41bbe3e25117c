#pragma once

#include <string>

namespace fluxmap::study {

/// Every key of the case file, in Markdown. docs/keys.md is this text.
std::string key_reference();

}  // namespace fluxmap::study
