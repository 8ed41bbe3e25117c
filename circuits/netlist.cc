#include "circuits/netlist.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <iomanip>
#include <sstream>

#include "core/spelling.h"
#include "core/text_file.h"

namespace fluxmap::circuits {
namespace {

constexpr int deepest_include = 30;

/// The case file says what to run and what to measure.
const std::set<std::string> dropped_cards{
    ".ac",    ".dc",   ".disto", ".end",   ".four",  ".meas", ".measure",
    ".noise", ".op",   ".plot",  ".print", ".probe", ".pss",  ".pz",
    ".save",  ".sens", ".sp",    ".tf",    ".title", ".tran", ".width"};

std::string first_word(const std::string& text) {
  return lower_case(text.substr(0, text.find_first_of(" \t")));
}

/// Comments go, and a line that starts with + joins the one before.
std::vector<Netlist::Card> split_cards(const std::string& text, const std::string& file,
                                       bool has_title) {
  std::vector<Netlist::Card> cards;
  std::istringstream stream(text);
  int number = 0;
  for (std::string line; std::getline(stream, line);) {
    if (++number == 1 && has_title) continue;
    for (const char* mark : {";", " $ ", "\t$", " //"}) line = line.substr(0, line.find(mark));
    line.erase(0, line.find_first_not_of(" \t"));
    line.erase(line.find_last_not_of(" \t") + 1);
    if (line.empty() || line.front() == '*' || line.front() == '$') continue;
    if (line.front() == '+' && !cards.empty()) {
      cards.back().text += " " + line.substr(1);
    } else {
      cards.push_back({line, {file, number}});
    }
  }
  return cards;
}

/// Words set apart by blanks, perhaps in quotes.
std::vector<std::string> operands_of(const std::string& card) {
  std::istringstream stream(card);
  std::vector<std::string> words;
  for (std::string word;
       stream >> std::ws, stream >> std::quoted(word, stream.peek() == '\'' ? '\'' : '"', '\0');)
    words.push_back(word);
  return {words.begin() + 1, words.end()};
}

bool is_name_letter(char letter) {
  return std::isalnum(static_cast<unsigned char>(letter)) != 0 || letter == '_';
}

struct Assignment {
  std::string name;
  std::size_t begin, end;
};

std::vector<Assignment> assignments_of(const std::string& card) {
  std::vector<Assignment> found;
  for (std::size_t at = card.find('='); at != std::string::npos; at = card.find('=', at + 1)) {
    const std::size_t end = card.find_last_not_of(" \t", at - 1) + 1;
    std::size_t begin = end;
    while (begin > 0 && is_name_letter(card[begin - 1])) --begin;
    if (begin == end || card[at + 1] == '=') continue;  // a comparison, or a function's definition
    if (!found.empty()) found.back().end = begin;
    found.push_back({lower_case(card.substr(begin, end - begin)), begin, card.size()});
  }
  return found;
}

/// The names within braces or single quotes.
void add_expression_names(const std::string& card, std::set<std::string>& names) {
  bool inside = false;
  std::string word;
  for (const char letter : lower_case(card) + " ") {
    if (inside && is_name_letter(letter)) {
      word += letter;
      continue;
    }
    if (!word.empty() && letter != '(') names.insert(word);
    word.clear();
    inside = letter == '{' || (letter == '\'' ? !inside : inside && letter != '}');
  }
}

int nesting_change(const std::string& word) {
  return static_cast<int>(word == ".subckt") - static_cast<int>(word == ".ends");
}

}  // namespace

Netlist::Netlist(const std::filesystem::path& file, const Origin& named_at) : file_(file) {
  read(file, named_at, "", 0);
  if (cards_.empty())
    throw InputError({file.string(), 1},
                     "the netlist has no circuit. Its first line is only a title");
  find_names();
}

void Netlist::read(const std::filesystem::path& path, const Origin& named_at,
                   const std::string& section, int depth) {
  if (depth > deepest_include)
    throw InputError(named_at, "the files include one another in a cycle. Remove this line");
  bool is_wanted = section.empty();
  bool was_found = is_wanted;
  bool in_control = false;
  const std::string text = with_plain_spaces(read_text_file(path, named_at));
  files_.push_back(path);
  for (const Card& card : split_cards(text, path.string(), depth == 0)) {
    const std::string word = first_word(card.text);
    if (in_control || word == ".control") {
      in_control = word != ".endc";
      continue;
    }
    const bool names_file = word.starts_with(".inc") || word == ".lib";
    const std::vector<std::string> operands =
        names_file ? operands_of(card.text) : std::vector<std::string>();
    if (word == ".lib" && operands.size() == 1 && depth > 0) {
      is_wanted = lower_case(operands[0]) == section;
      was_found |= is_wanted;
    } else if (word == ".endl") {
      is_wanted = section.empty();
    } else if (is_wanted && names_file && !operands.empty()) {
      read(path.parent_path() / operands[0], card.origin,
           word == ".lib" && operands.size() > 1 ? lower_case(operands[1]) : "", depth + 1);
    } else if (is_wanted && !dropped_cards.contains(word)) {
      cards_.push_back(card);
    }
  }
  if (!was_found)
    throw InputError(named_at, fmt::format("'{}' has no section '.lib {}'. Check its name",
                                           path.string(), section));
}

void Netlist::find_names() {
  std::set<std::string> local;
  std::set<std::string> used;
  int nesting = 0;
  for (const Card& card : cards_) {
    const std::string word = first_word(card.text);
    nesting += nesting_change(word);
    add_expression_names(card.text, used);
    if (word == ".param" || word == ".subckt") {
      for (const Assignment& set : assignments_of(card.text))
        (nesting == 0 ? parameters_ : local).insert(set.name);
    }
    if (word.front() == '.') continue;
    std::string plain = lower_case(card.text);
    std::ranges::replace_if(
        plain, [](char c) { return c == '(' || c == ')' || c == ',' || c == '='; }, ' ');
    std::istringstream stream(plain);
    for (std::string token; stream >> token;) words_.insert(token);
  }
  local.insert({"time", "temper", "hertz"});
  std::ranges::set_difference(used, local, std::inserter(parameters_, parameters_.end()));
}

std::vector<Netlist::Card> Netlist::cards_without(std::span<const std::string> names) const {
  std::vector<Card> cards;
  int nesting = 0;
  for (Card card : cards_) {
    const std::string word = first_word(card.text);
    nesting += nesting_change(word);
    auto sets =
        nesting == 0 && word == ".param" ? assignments_of(card.text) : std::vector<Assignment>();
    std::ranges::reverse(sets);
    for (const Assignment& set : sets) {
      if (std::ranges::count(names, set.name) > 0) card.text.erase(set.begin, set.end - set.begin);
    }
    if (sets.empty() || card.text.find('=') != std::string::npos) cards.push_back(std::move(card));
  }
  return cards;
}

}  // namespace fluxmap::circuits
