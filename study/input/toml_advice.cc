#include "study/input/toml_advice.h"

#include <algorithm>
#include <array>
#include <regex>
#include <sstream>

#include "core/text/spelling.h"

namespace fluxmap::study {
namespace {

struct SyntaxMistake {
  /// Patterns for the parser's description, and for the line without its strings.
  const char* description;
  const char* line;
  const char* advice;
};

/// The first that fits is taken.
constexpr auto syntax_mistakes = std::to_array<SyntaxMistake>({
    {"redefine|existing", "", "Give each key and each table only once"},
    {"escape sequence", "",
     R"(In double quotes, write a path with / in place of \, or use single quotes)"},
    {"", "“|”|‘|’|„", R"(Use plain quotes, " or ', in place of typographic ones)"},
    {"", "−|–", "Use a plain - as the minus sign"},
    {"string", R"(["'])", "Close the quotes before the end of the line"},
    {"", R"(^\s*(//|%|;|/\*|!)|\s//)", "Start a comment with #"},
    {"", R"(;\s*$)", "Leave out the semicolon"},
    {"", R"(=\s*(True|False|TRUE|FALSE|yes|no)\b)", "Write true or false, in lower case"},
    {"trailing|comma", R"(,\s*\})", "Leave out the comma before the closing brace"},
    {"inline table", R"(\{[^}]*$)",
     "A table in braces has to close on the line where it opens. Add the }, or join the lines"},
    {"", R"(^[^=]*\w\s*:|[{,]\s*\w+\s*:)", "Write key = value, with = in place of the colon"},
    {"", R"(=\s*$)", "Give the key a value on the same line"},
    {"", R"(=\s*-?\d+,\d+\s*([,}]|$))", "Write numbers with a decimal point"},
    {"", R"([=\[,\s-]\.\d|\d\.([\s,\]}]|$|[eE]))",
     "Write a digit on both sides of the point, as in 0.5 or 5.0"},
    {"leading zero", "", "Leave out the leading zero"},
    {"", R"([=\[,]\s*-?[\d.]+([eE][-+]?\d+)?\s*[a-df-zA-DF-Zµ°%][\w/]*\s*([,\]}]|$))",
     "Give the number without a unit or a suffix. Lengths are in `length_unit`, and all else is "
     "SI"},
    {"table header", "",
     "Write a table's name between brackets, without spaces, as in [models.fine]"},
    {"expected '='", "", "Write key = value. A key has no spaces"},
    {"",
     R"([=\[,]\s*-?[A-Za-z_(][\w.]*\s*([-+*/^(,\]}]|$)|[\d)]\s*[*/^]|[\d)]\s*[-+]\s*[A-Za-z(]|\d\s+[-+]\s+\d)",
     "Text and formulas need double quotes"},
    {"array|inline table", "",
     "Look for a missing comma, or a bracket that is not closed, here or on the line before"},
});

std::string line_of(std::string_view text, int number) {
  constexpr std::size_t longest_line = 1000;
  std::istringstream stream{std::string(text)};
  std::string line;
  for (int count = 0; count < number; ++count) std::getline(stream, line);
  return line.substr(0, longest_line);
}

}  // namespace

std::string advice_for_syntax_error(std::string_view text, int line, std::string_view description) {
  const std::string bare = std::regex_replace(
      std::regex_replace(line_of(text, line), std::regex(R"("[^"]*"|'[^']*')"), "$$"),
      std::regex("#.*"), "");
  const std::string said = lower_case(description.substr(0, 200));
  const auto* found = std::ranges::find_if(syntax_mistakes, [&](const SyntaxMistake& mistake) {
    return std::regex_search(said, std::regex(mistake.description)) &&
           std::regex_search(bare, std::regex(mistake.line));
  });
  return found != syntax_mistakes.end()
             ? found->advice
             : "Write key = value, one to a line, with text and formulas in double quotes";
}

}  // namespace fluxmap::study
