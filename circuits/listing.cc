#include "circuits/listing.h"

#include <algorithm>
#include <cctype>
#include <cstdio>
#include <sstream>

#include "circuits/analysis.h"
#include "circuits/netlist_text.h"
#include "core/text/spelling.h"

namespace fluxmap::circuits {
namespace {

bool is_name_letter(char letter) {
  return std::isalnum(static_cast<unsigned char>(letter)) != 0 || letter == '_';
}

/// Each card follows two line numbers. A second copy, with comments, follows a row of stars.
std::vector<std::string> cards_of(const std::string& listing) {
  std::istringstream stream(listing);
  std::vector<std::string> cards;
  for (std::string line; std::getline(stream, line) && (cards.empty() || !line.starts_with('*'));) {
    std::istringstream fields(line);
    std::string card;
    if (int number = 0; fields >> number >> number >> std::ws && std::getline(fields, card))
      cards.push_back(lower_case(card));
  }
  if (!cards.empty()) cards.erase(cards.begin());  // the title
  return cards;
}

Names names_in_braces(const std::string& card) {
  Names names;
  int depth = 0;
  std::string word;
  for (const char letter : card) {
    if (depth > 0 && is_name_letter(letter)) {
      word += letter;
      continue;
    }
    if (!word.empty() && letter != '(' && std::isdigit(static_cast<unsigned char>(word[0])) == 0)
      names.insert(word);
    word.clear();
    depth += static_cast<int>(letter == '{') - static_cast<int>(letter == '}');
  }
  return names;
}

/// The names that stand before an equals sign, outside braces.
std::vector<std::string> assigned_names(const std::string& card) {
  std::vector<std::string> names;
  int depth = 0;
  std::string word;
  for (const char letter : card) {
    depth += static_cast<int>(letter == '{') - static_cast<int>(letter == '}');
    if (letter == '=' && depth == 0 && !word.empty()) names.push_back(word);
    if (!is_name_letter(letter)) word.clear();
    if (is_name_letter(letter)) word += letter;
  }
  return names;
}

std::vector<std::string> words_of(std::string card, std::string_view separators) {
  std::ranges::replace_if(
      card, [&](char letter) { return separators.find(letter) != std::string_view::npos; }, ' ');
  std::istringstream stream(card);
  std::vector<std::string> words;
  for (std::string word; stream >> word;) words.push_back(word);
  return words;
}

void add_device(const std::string& card, Listing& listing) {
  // A code model lists its nodes in brackets, while elsewhere brackets are part of a name.
  for (const std::string& word : words_of(card, card.starts_with('a') ? "(),=[]~" : "(),="))
    listing.words.insert(word);
  listing.used_by[first_word(card)] = names_in_braces(card);
}

void read_setting(const std::string& card, Listing& listing) {
  listing.has_transient_noise |= card.find("trnoise") != std::string::npos;
  // Code models make ngspice lower it.
  if (card.starts_with('a'))
    listing.truncation_tolerance = std::min(listing.truncation_tolerance, 1.0);
  if (!card.starts_with(".opt")) return;
  const std::vector<std::string> words = words_of(card, "={}");
  const auto key = std::ranges::find(words, "trtol");
  if (words.end() - key < 2) return;
  listing.truncation_tolerance =
      std::min(listing.truncation_tolerance, parse_spice_number(key[1]).value_or(1));
}

using FormalParameters = std::map<std::string, std::vector<std::string>>;

FormalParameters formal_parameters_in(const std::vector<std::string>& cards) {
  FormalParameters formals;
  for (const std::string& card : cards) {
    if (first_word(card) != ".subckt") continue;
    const std::vector<std::string> words = words_of(card, "(");
    if (words.size() > 1) formals[words[1]] = assigned_names(card);
  }
  return formals;
}

/// ngspice ends a subcircuit's call with a value for each of its parameters, defaults included. In
/// such a value, the name of an earlier parameter means that parameter, and nothing outside.
Names outer_names_in(const std::string& card, const FormalParameters& formals) {
  if (!card.starts_with('x')) return names_in_braces(card);
  const std::vector<std::string> words = words_of(card, "");
  for (std::size_t count = 1; count + 1 < words.size(); ++count) {
    const auto called = formals.find(words[words.size() - count - 1]);
    if (called == formals.end() || called->second.size() != count) continue;
    Names names;
    for (std::size_t index = 0; index < count; ++index) {
      Names in_value = names_in_braces(words[words.size() - count + index]);
      for (std::size_t earlier = 0; earlier < index; ++earlier)
        in_value.erase(called->second[earlier]);
      names.merge(in_value);
    }
    return names;
  }
  return names_in_braces(card);
}

struct Subcircuit {
  std::string name;
  Names own{}, used{};
};

bool defines_parameters(const std::string& card) {
  return first_word(card).starts_with(".para") || first_word(card) == ".subckt";
}

/// What it uses and does not define is used by whatever encloses it.
void close_subcircuit(std::vector<Subcircuit>& open, Listing& listing) {
  const Subcircuit closed = std::move(open.back());
  open.pop_back();
  Names& outer = open.empty() ? listing.used : open.back().used;
  std::ranges::set_difference(closed.used, closed.own, std::inserter(outer, outer.end()));
  for (const std::string& name : closed.own) listing.local_parameters.emplace(name, closed.name);
}

void read_top_level_card(const std::string& card, const FormalParameters& formals,
                         Listing& listing) {
  const std::string word = first_word(card);
  if (defines_parameters(card)) {
    for (const std::string& name : assigned_names(card))
      listing.definitions[name] = names_in_braces(card);
  } else if (word != ".csparam") {
    listing.used.merge(outer_names_in(card, formals));
    const std::vector<std::string> operands = words_of(card, "(");
    if (word == ".model" && operands.size() > 1)
      listing.used_by[operands[1]] = names_in_braces(card);
    if (!word.starts_with('.')) add_device(card, listing);
  }
}

}  // namespace

Names identifiers_in(std::string_view text) {
  std::string plain = lower_case(text);
  std::ranges::replace_if(
      plain, [](char letter) { return !is_name_letter(letter); }, ' ');
  const std::vector<std::string> words = words_of(plain, "");
  return {words.begin(), words.end()};
}

Listing::Listing(const std::string& text) {
  std::vector<Subcircuit> open;
  const std::vector<std::string> cards = cards_of(text);
  const FormalParameters formals = formal_parameters_in(cards);
  for (const std::string& card : cards) {
    if (int number = 0; std::sscanf(card.c_str(), "echo %d", &number) == 1) {
      commands.push_back(number);
      continue;
    }
    read_setting(card, *this);
    const std::string word = first_word(card);
    const std::vector<std::string> operands = words_of(card, "(");
    if (word == ".subckt" && operands.size() > 1) open.push_back({operands[1]});
    if (open.empty()) {
      read_top_level_card(card, formals, *this);
    } else if (word == ".ends") {
      close_subcircuit(open, *this);
    } else {
      open.back().used.merge(outer_names_in(card, formals));
      if (!defines_parameters(card)) continue;
      for (const std::string& name : assigned_names(card)) open.back().own.insert(name);
    }
  }
  for (const char* built_in : {"time", "temper", "hertz"}) used.erase(built_in);
}

bool Listing::takes(const std::string& parameter) const {
  return definitions.contains(parameter) || used.contains(parameter) ||
         std::ranges::any_of(definitions, [&](const auto& definition) {
           return definition.second.contains(parameter);
         });
}

Names Listing::sources_of(const Names& names, const Names& given) const {
  Names found;
  for (std::vector<std::string> pending(names.begin(), names.end()); !pending.empty();) {
    const std::string name = std::move(pending.back());
    pending.pop_back();
    const auto definition = definitions.find(name);
    if (found.insert(name).second && !given.contains(name) && definition != definitions.end())
      pending.insert(pending.end(), definition->second.begin(), definition->second.end());
  }
  return found;
}

}  // namespace fluxmap::circuits
