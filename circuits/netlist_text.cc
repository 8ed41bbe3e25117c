#include "circuits/netlist_text.h"

#include <fcntl.h>
#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <iomanip>
#include <set>
#include <sstream>

#include "core/text/spelling.h"
#include "core/text/text_file.h"

namespace fluxmap::circuits {
namespace {

/// The case file says what to run and what to measure.
const std::set<std::string> replaced_cards{
    ".ac",    ".dc",   ".disto", ".end",   ".four",  ".meas",    ".measure",
    ".noise", ".op",   ".plot",  ".print", ".probe", ".probe64", ".pss",
    ".pz",    ".save", ".sens",  ".sp",    ".tf",    ".tran",    ".width"};

/// They run before the circuit is parsed, so they cannot be repeated afterwards.
const std::set<std::string> loading_commands{"pre_osdi", "pre_codemodel", "pre_set", "pre_unset"};

/// Words set apart by blanks, perhaps in quotes, up to a comment.
std::vector<std::string> operands_of(const std::string& card) {
  std::istringstream stream(card.substr(0, card.find(';')));
  std::vector<std::string> words;
  for (std::string word;
       stream >> std::ws, stream >> std::quoted(word, stream.peek() == '\'' ? '\'' : '"', '\0');) {
    if (words.size() > 1 && (word.starts_with('$') || word.starts_with("//"))) break;
    words.push_back(word);
  }
  return {words.begin() + 1, words.end()};
}

/// Such as "V1 in 0 5" or ".param r=1k".
bool looks_like_a_card(const std::string& line) {
  const std::string word = first_word(line);
  if (word.starts_with('.')) return word != ".title";
  return word.size() > 1 && word.size() < 4 &&
         std::string_view("rclvi").find(word[0]) != std::string_view::npos &&
         std::isdigit(static_cast<unsigned char>(word[1])) != 0 && operands_of(line).size() >= 3;
}

}  // namespace

std::string first_word(const std::string& card) {
  return lower_case(card.substr(0, card.find_first_of(" \t")));
}

std::vector<std::string> NetlistText::deck(const std::string& file) { return edit(file, true); }

std::string NetlistText::included(const std::string& file) {
  const auto aliased =
      std::ranges::find_if(aliases_, [&](const auto& entry) { return entry.second == file; });
  return fmt::format(
      "{}\n", fmt::join(edit(aliased == aliases_.end() ? file : aliased->first, false), "\n"));
}

std::string NetlistText::alias_of(const std::string& file) {
  if (uses_absolute_names_ || file.find_first_of(" \t") == std::string::npos) return file;
  std::string& alias = aliases_[file];
  if (alias.empty())
    alias = fmt::format("/proc/self/fd/{}", open((folder_ / file).c_str(), O_PATH | O_CLOEXEC));
  return alias;
}

std::vector<std::string> NetlistText::edit(const std::string& file, bool has_title) {
  std::istringstream stream(with_plain_spaces(read_text_file(folder_ / file, {})));
  notes_.files.push_back(file);
  std::vector<std::string> lines;
  bool in_control = false;
  bool in_section = false;
  bool in_replaced_card = false;
  for (std::string text; std::getline(stream, text);) {
    const SourceLine line{trimmed(text), file, static_cast<int>(lines.size()) + 1};
    const std::string word = first_word(line.text);
    const bool names_file = word.starts_with(".inc") || word == ".lib";
    if (!word.empty() && std::string_view("+*;$").find(word[0]) == std::string_view::npos)
      in_replaced_card = replaced_cards.contains(word);
    in_section &= word != ".endl";
    std::string& edited = lines.emplace_back(line.text);
    if (names_file) {
      edited = edit_inclusion(line, in_section);
    } else if (has_title && line.line == 1) {
      if (looks_like_a_card(line.text)) {
        notes_.warnings.push_back(
            {"the first line is the title, and no part of the circuit. Put a title above it", file,
             1});
      }
      edited = "*";
    } else if (word == ".control" || word == ".endc") {
      in_control = word == ".control";
    } else if (word.starts_with("*#")) {
      edited = "*#" + edit_command({trimmed(line.text.substr(2)), file, line.line});
    } else if (in_control) {
      edited = edit_command(line);
    } else if (in_replaced_card) {
      edited = "*";
    } else if (const auto seed = lower_case(edited).find("seed=random");
               word.starts_with(".opt") && seed != std::string::npos) {
      edited.replace(seed, std::string_view("seed=random").size(), "seed=1");
      notes_.warnings.push_back(
          {"seed=1 is used, so that every evaluation has the same random draws. Give a number to "
           "choose others",
           file, line.line});
    }
  }
  return lines;
}

std::string NetlistText::edit_command(const SourceLine& line) {
  const std::string word = first_word(line.text);
  if (word.empty() || std::string_view("*#;$").find(word[0]) != std::string_view::npos) return "*";
  if (loading_commands.contains(word)) return line.text;
  if (word.starts_with('+') && !notes_.commands.empty()) {
    notes_.commands.back().text += " " + line.text.substr(1);
    return "*";
  }
  notes_.commands.push_back(line);
  return fmt::format("echo {}", notes_.commands.size() - 1);
}

std::string NetlistText::edit_inclusion(const SourceLine& line, bool& in_section) {
  const std::vector<std::string> operands = operands_of(line.text);
  if (operands.empty()) return line.text;
  std::error_code ignored;
  const auto exists = [&](const std::filesystem::path& name) {
    return std::filesystem::is_regular_file(folder_ / name, ignored);
  };
  const bool is_library = first_word(line.text) == ".lib";
  // ngspice does not look for a library beside the included file that names it.
  std::filesystem::path name = operands[0];
  const std::filesystem::path beside = std::filesystem::path(line.file).parent_path() / name;
  const bool is_resolved_here = is_library || aliases_.contains(line.file);
  if (is_resolved_here && !exists(name) && exists(beside))
    name = std::filesystem::proximate(folder_ / beside, folder_, ignored);
  const bool is_found = exists(name);
  if (uses_absolute_names_ && is_found) name = std::filesystem::absolute(folder_ / name, ignored);
  if (!is_resolved_here && !uses_absolute_names_) return line.text;
  // With one operand, `.lib` either includes a whole file, as in LTspice, or opens a section.
  if (!is_library || (operands.size() == 1 && is_found))
    return fmt::format(R"(.include "{}")", name.string());
  if (operands.size() == 1) {
    in_section = operands[0].find('.') == std::string::npos;
    return line.text;
  }
  const auto chosen = std::ranges::find_if(sections_, [&](const SourceLine& section) {
    return section.file == line.file && section.line == line.line;
  });
  if (!in_section) notes_.library_calls.push_back({lower_case(operands[1]), line.file, line.line});
  return fmt::format(R"(.lib "{}" {})", is_found ? alias_of(name) : name.string(),
                     chosen == sections_.end() ? operands[1] : chosen->text);
}

}  // namespace fluxmap::circuits
