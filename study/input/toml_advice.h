#pragma once

#include <string>
#include <string_view>

namespace fluxmap::study {

/// The remedy for a syntax error, from the parser's description and from the text of that line.
std::string advice_for_syntax_error(std::string_view text, int line, std::string_view description);

}  // namespace fluxmap::study
