#include "core/text/spelling.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

namespace fluxmap {
namespace {

/// Insertions, deletions, replacements and swaps of neighbours that turn one word into the other.
std::size_t edit_distance(const std::string& first, const std::string& second) {
  std::vector<std::vector<std::size_t>> cost(first.size() + 1,
                                             std::vector<std::size_t>(second.size() + 1));
  for (std::size_t i = 0; i <= first.size(); ++i) {
    for (std::size_t j = 0; j <= second.size(); ++j) {
      if (i == 0 || j == 0) {
        cost[i][j] = i + j;
        continue;
      }
      const std::size_t replaced = cost[i - 1][j - 1] + (first[i - 1] == second[j - 1] ? 0 : 1);
      cost[i][j] = std::min({cost[i - 1][j] + 1, cost[i][j - 1] + 1, replaced});
      if (i > 1 && j > 1 && first[i - 1] == second[j - 2] && first[i - 2] == second[j - 1]) {
        cost[i][j] = std::min(cost[i][j], cost[i - 2][j - 2] + 1);
      }
    }
  }
  return cost.back().back();
}

}  // namespace

std::string lower_case(std::string_view text) {
  std::string result(text);
  for (char& letter : result) {
    letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  }
  return result;
}

std::string trimmed(std::string_view text, std::string_view blanks) {
  const auto first = text.find_first_not_of(blanks);
  if (first == std::string_view::npos) return {};
  return std::string(text.substr(first, text.find_last_not_of(blanks) - first + 1));
}

std::string suggest(std::string_view word, const std::vector<std::string>& choices) {
  if (choices.empty()) return "None is defined";
  constexpr std::size_t longest_word = 80;
  const std::string typed = lower_case(word.substr(0, longest_word));
  const std::string* nearest = nullptr;
  std::size_t least = std::max<std::size_t>(2, typed.size() / 2 + 1);
  for (const std::string& choice : choices) {
    const std::string candidate = lower_case(choice.substr(0, longest_word));
    std::size_t distance = edit_distance(typed, candidate);
    if (typed.size() > 2 && candidate.size() > 2 &&
        (candidate.starts_with(typed) || typed.starts_with(candidate))) {
      distance = std::min<std::size_t>(distance, 2);
    }
    if (distance < least) {
      least = distance;
      nearest = &choice;
    }
  }
  if (nearest != nullptr) return fmt::format("Did you mean '{}'?", *nearest);
  constexpr std::ptrdiff_t max_shown = 40;
  const auto shown = std::min(std::ssize(choices), max_shown);
  return fmt::format("Choose from: {}{}", fmt::join(choices.begin(), choices.begin() + shown, ", "),
                     shown < std::ssize(choices) ? ", ..." : "");
}

}  // namespace fluxmap
