#include "core/materials/magnetic_units.h"

#include <algorithm>
#include <cctype>
#include <map>

#include "core/constants.h"
#include "core/text/spelling.h"

namespace fluxmap {
namespace {

using UnitTable = std::map<std::string, double, std::less<>>;

constexpr double oersted = 1e-4 / mu0;

const UnitTable unit_prefixes{{"", 1},       {"k", 1e3},  {"kilo", 1e3},
                              {"mega", 1e6}, {"m", 1e-3}, {"milli", 1e-3},
                              {"mu", 1e-6},  {"u", 1e-6}, {"micro", 1e-6}};
const UnitTable current_units{{"a", 1},    {"at", 1},     {"amp", 1},
                              {"amps", 1}, {"ampere", 1}, {"amperes", 1}};
const UnitTable length_units{{"m", 1},         {"meter", 1},        {"metre", 1}, {"meters", 1},
                             {"metres", 1},    {"cm", 1e-2},        {"mm", 1e-3}, {"in", 0.0254},
                             {"inch", 0.0254}, {"centimeter", 1e-2}};
const UnitTable field_units{
    {"oe", oersted}, {"oersted", oersted}, {"oersteds", oersted}, {"apm", 1}};
const UnitTable flux_density_units{{"t", 1},    {"tesla", 1}, {"teslas", 1},
                                   {"g", 1e-4}, {"gs", 1e-4}, {"gauss", 1e-4}};

std::optional<double> prefixed(std::string_view word, const UnitTable& units) {
  for (const auto& [prefix, factor] : unit_prefixes) {
    const auto unit =
        word.starts_with(prefix) ? units.find(word.substr(prefix.size())) : units.end();
    if (unit != units.end()) return factor * unit->second;
  }
  return std::nullopt;
}

std::string spelt_out(std::string text) {
  for (const auto& [sign, plain] : std::initializer_list<std::pair<std::string_view, const char*>>{
           {"（", "("},     {"）", ")"},       {"［", "("},       {"］", ")"},
           {"【", "("},     {"】", ")"},       {"／", "/"},       {"，", ","},
           {"µ", "mu"},     {"μ", "mu"},       {"₀", "0"},        {"⁻", "-"},
           {"−", "-"},      {"¹", "1"},        {"²", "2"},        {"³", "^3"},
           {"·", " "},      {"⋅", " "},        {"×", " "},        {"π", "pi"},
           {"mu_0", "mu0"}, {"MA/", "megaA/"}, {"MA_", "megaA_"}, {"MA m", "megaA m"},
           {"^-", "-"},     {"^{-1}", "-1"},   {"^(-1)", "-1"},   {"^2", "2"},
           {"m-1", "m -1"}, {"m-2", "m -2"},   {"[", "("},        {"{", "("},
           {"]", ")"},      {"}", ")"},        {";", ","},        {"\t", ","},
           {"|", ","}}) {
    for (auto at = text.find(sign); at != std::string::npos; at = text.find(sign, at + 1))
      text.replace(at, sign.size(), plain);
  }
  return lower_case(text);
}

/// Of a current over a length.
std::optional<MagneticUnit> field_unit(std::span<const std::string> words) {
  const auto word = [&](std::size_t index) { return index < words.size() ? words[index] : ""; };
  if (word(0).ends_with('m') && word(1) == "-1") {  // as in "kAm-1"
    if (const auto current = prefixed(word(0).substr(0, word(0).size() - 1), current_units))
      return MagneticUnit{true, *current, 2};
  }
  const auto current = prefixed(word(0), current_units);
  const std::size_t next = word(1) == "turns" || word(1) == "turn" || word(1) == "t" ? 2 : 1;
  const bool has_slash = word(next) == "/";
  const auto length = length_units.find(word(has_slash ? next + 1 : next));
  if (!current || length == length_units.end()) return std::nullopt;
  // A name such as H_kA_m has lost its slash.
  const bool has_third = has_slash || word(next + 1) == "-1";
  return MagneticUnit{true, *current / length->second, next + (has_third ? 2 : 1)};
}

}  // namespace

std::vector<std::string> heading_words(std::string_view text) {
  std::vector<std::string> words(1);
  const std::string plain = spelt_out(std::string(text));
  for (std::size_t at = 0; at < plain.size(); ++at) {
    const auto byte = static_cast<unsigned char>(plain[at]);
    const bool is_before_digit =
        at + 1 < plain.size() && std::isdigit(static_cast<unsigned char>(plain[at + 1])) != 0;
    if (std::isalnum(byte) != 0 || byte >= 0x80 ||
        (is_before_digit && (byte == '.' || (byte == '-' && words.back().empty())))) {
      words.back() += plain[at];
      continue;
    }
    if (std::string_view("()/,").find(plain[at]) != std::string_view::npos)
      words.emplace_back(1, plain[at]);
    words.emplace_back();
  }
  std::erase(words, "");
  std::ranges::replace(words, std::string("per"), std::string("/"));
  return words;
}

std::optional<MagneticUnit> leading_unit(std::span<const std::string> words) {
  if (words.empty()) return std::nullopt;
  if (const auto unit = field_unit(words)) return unit;
  if (const auto factor = prefixed(words[0], field_units)) return MagneticUnit{true, *factor, 1};
  if (const auto factor = prefixed(words[0], flux_density_units))
    return MagneticUnit{false, *factor, 1};
  if (words.size() >= 3 && (words[0] == "wb" || words[0] == "vs" || words[0] == "weber") &&
      ((words[1] == "/" && words[2] == "m2") || (words[1] == "m" && words[2] == "-2")))
    return MagneticUnit{false, 1, 3};
  // A prefix may stand apart, as in "k A/m".
  const auto prefix = unit_prefixes.find(words[0]);
  if (prefix == unit_prefixes.end() || words[0] == "m" || words.size() < 2 ||
      unit_prefixes.contains(words[1]))
    return std::nullopt;
  std::optional<MagneticUnit> unit = leading_unit(words.subspan(1));
  if (unit) unit = {unit->is_of_field, prefix->second * unit->to_si, unit->word_count + 1};
  return unit;
}

}  // namespace fluxmap
