#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace fluxmap {

/// A heading as words in lower case, numbers, and the signs ( ) / and comma. All brackets are
/// round, "per" is a slash, and typographic characters are spelt out, as in "mu0" and "m -1".
std::vector<std::string> heading_words(std::string_view text);

struct MagneticUnit {
  /// In A/m, or else in T.
  bool is_of_field;
  double to_si;
  std::size_t word_count;
};

/// The unit that the words start with, such as "ka / m", "a cm -1" or "gauss".
std::optional<MagneticUnit> leading_unit(std::span<const std::string> words);

}  // namespace fluxmap
