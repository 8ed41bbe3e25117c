#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace fluxmap {

std::string lower_case(std::string_view text);
std::string trimmed(std::string_view text, std::string_view blanks = " \t");

/// The remedy for a word that is none of `choices`: the nearest one, or else all of them.
std::string suggest(std::string_view word, const std::vector<std::string>& choices);

/// The `name` of every item, for use as choices.
template <class Range>
std::vector<std::string> names_of(const Range& items) {
  std::vector<std::string> names;
  names.reserve(std::size(items));
  for (const auto& item : items) names.emplace_back(item.name);
  return names;
}

}  // namespace fluxmap
