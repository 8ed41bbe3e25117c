#include "study/femm/direction_text.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <map>
#include <set>

#include "core/text/spelling.h"

namespace fluxmap::study {
namespace {

/// FEMM's formula in Lua as one of ours, in the coordinates of the region as it is drawn.
std::string translated(const FemmFile::Row& label, const std::string& angle, double scale) {
  const std::string unit = scale == 1 ? "" : fmt::format("/{}", scale);
  const std::string x =
      fmt::format(fmt::runtime(angle.empty() ? "(x{1})" : "((x*cos({0}*deg) + y*sin({0}*deg)){1})"),
                  angle, unit);
  const std::string y =
      fmt::format(fmt::runtime(angle.empty() ? "(y{1})" : "((y*cos({0}*deg) - x*sin({0}*deg)){1})"),
                  angle, unit);
  const std::map<std::string, std::string> names{
      {"x", x},
      {"r", x},
      {"y", y},
      {"z", y},
      {"R", fmt::format("(hypot(x, y){})", unit)},
      {"theta", angle.empty() ? "theta" : fmt::format("(atan2({}, {})/deg)", y, x)},
      {"PI", "pi"},
      {"Pi", "pi"},
      {"pi", "pi"}};
  static const std::set<std::string> functions{"sin",  "cos",   "tan",  "asin", "acos",
                                               "atan", "atan2", "sqrt", "abs",  "exp",
                                               "log",  "floor", "ceil", "min",  "max"};
  const std::string& text = label.quoted;
  const auto is_letter = [](char letter) {
    return std::isalnum(static_cast<unsigned char>(letter)) != 0 || letter == '_';
  };
  std::string formula;
  for (auto at = text.begin(); at != text.end();) {
    const auto end = is_letter(*at) ? std::find_if_not(at, text.end(), is_letter) : at + 1;
    const std::string word(at, end);
    const bool is_plain =
        std::string_view("0123456789.+-*/^(), ").find(*at) != std::string_view::npos;
    if (!is_plain && !names.contains(word) && !functions.contains(word))
      throw InputError(label.origin,
                       fmt::format("'{}' in the magnet's direction has no counterpart here. Write "
                                   "it with x, y, R, theta and common functions",
                                   word));
    formula += names.contains(word) ? names.at(word) : word;
    at = end;
  }
  return formula;
}

/// Whether it is theta plus a constant, which turning about the origin leaves as it is.
bool is_polar(const std::string& formula) {
  const std::size_t at = formula.find("theta");
  return at != std::string::npos && (at == 0 || trimmed(formula.substr(0, at)).ends_with('+')) &&
         (formula.substr(0, at) + formula.substr(at + 5)).find_first_not_of("0123456789.+- ") ==
             std::string::npos;
}

}  // namespace

std::string direction_text(const FemmFile::Row& label, const MagnetMotion& motion, double scale) {
  const std::string reversal =
      std::string(motion.is_reversed ? " + 180" : "") + (motion.flips ? " + 180*flips" : "");
  if (trimmed(label.quoted).empty()) {
    const std::string angle = reversal.empty() ? fmt::format("{:.12g}", label.at(5))
                                               : fmt::format("({:.12g}{})", label.at(5), reversal);
    return fmt::format("[\"cos({0}*deg)\", \"sin({0}*deg)\"]", angle);
  }
  if (motion.angle.empty() || is_polar(label.quoted))
    return fmt::format(R"({{ angle = "{}{}" }})", translated(label, "", scale), reversal);
  return fmt::format(R"({{ angle = "{} + {}{}" }})", translated(label, motion.angle, scale),
                     motion.angle, reversal);
}

}  // namespace fluxmap::study
