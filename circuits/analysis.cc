#include "circuits/analysis.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <cmath>
#include <sstream>

#include "core/text/spelling.h"
#include "core/text/text_file.h"

namespace fluxmap::circuits {
namespace {

const std::vector<std::string> analysis_names{"op", "ac", "dc", "tran", "noise"};
constexpr std::array usages{"op", "ac dec|oct|lin POINTS FROM TO", "dc SOURCE FROM TO STEP",
                            "tran STEP STOP [START [LARGEST_STEP]] [uic]",
                            "noise v(NODE[, NODE]) SOURCE dec|oct|lin POINTS FROM TO"};

/// With fewer, nothing can be said of what lies between them.
constexpr double fewest_frequencies = 9;

/// "v(out, ref) vin" as ngspice wants it; empty if the text is not of that form.
std::string read_noise_ports(std::istream& stream) {
  std::string function;
  std::string inside;
  std::string source;
  std::getline(stream, function, '(');
  std::getline(stream, inside, ')');
  stream >> source;
  std::istringstream list(inside);
  std::vector<std::string> nodes;
  for (std::string node; std::getline(list, node, ',');) nodes.push_back(trimmed(node, " '"));
  if (trimmed(function) != "v" || nodes.empty() || nodes.size() > 2 ||
      !std::ranges::all_of(nodes, is_spice_name) || !is_spice_name(source))
    return "";
  return fmt::format("v({}) {}", fmt::join(nodes, ","), source);
}

}  // namespace

std::optional<double> parse_spice_number(std::string_view text) {
  if (text.starts_with('+')) text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  const std::string suffix = lower_case(text.substr(end - text.data()));
  const auto is_letter = [](unsigned char letter) { return std::isalpha(letter) != 0; };
  if (error != std::errc() || !std::isfinite(value) || !std::ranges::all_of(suffix, is_letter))
    return std::nullopt;
  for (const auto& [prefix, factor] : {std::pair<std::string_view, double>{"meg", 1e6},
                                       {"mil", 25.4e-6},
                                       {"t", 1e12},
                                       {"g", 1e9},
                                       {"k", 1e3},
                                       {"m", 1e-3},
                                       {"u", 1e-6},
                                       {"n", 1e-9},
                                       {"p", 1e-12},
                                       {"f", 1e-15}}) {
    if (suffix.starts_with(prefix)) return value * factor;
  }
  return value;
}

bool is_spice_name(std::string_view text) {
  return !text.empty() && std::ranges::all_of(text, [](unsigned char letter) {
    return std::isalnum(letter) != 0 ||
           std::string_view("_.+-#/:").find(static_cast<char>(letter)) != std::string_view::npos;
  });
}

Analysis::Kind Analysis::kind_of(std::string_view text, const Origin& origin) {
  std::istringstream stream(with_plain_spaces(lower_case(text)));
  std::string word;
  stream >> word;
  if (word.starts_with('.')) word.erase(0, 1);
  const auto name = std::ranges::find(analysis_names, word);
  if (name == analysis_names.end()) {
    throw InputError(origin, fmt::format("'{}' is not one of op, ac, dc, tran, noise. {}", word,
                                         suggest(word, analysis_names)));
  }
  return static_cast<Kind>(name - analysis_names.begin());
}

Analysis::Analysis(std::string_view text, double sampling, const Origin& origin)
    : kind_(kind_of(text, origin)) {
  std::istringstream stream(with_plain_spaces(lower_case(text)));
  std::string word;
  stream >> word;
  if (kind_ == Kind::noise) ports_ = read_noise_ports(stream);
  if (runs_over_frequency() || kind_ == Kind::dc) stream >> subject_;
  bool is_read = kind_ != Kind::noise || !ports_.empty();
  while (is_read && stream >> word) {
    const std::optional<double> number = parse_spice_number(word);
    is_read = !from_initial_conditions_ && (number || (word == "uic" && kind_ == Kind::tran));
    from_initial_conditions_ = !number;
    if (number) numbers_.push_back(*number);
  }
  if (!is_read || !is_sound()) {
    throw InputError(origin, fmt::format("\"{}\" does not fit \"{}\". Give numbers or "
                                         "{{formulas}}, with steps that lead from start to end",
                                         text, usages.at(static_cast<int>(kind_))));
  }
  resample(sampling);
}

bool Analysis::is_sound() const {
  const std::vector<double>& n = numbers_;
  switch (kind_) {
    case Kind::ac:
    case Kind::noise:
      return (subject_ == "dec" || subject_ == "oct" || subject_ == "lin") && n.size() == 3 &&
             n[0] >= 1 && (subject_ == "lin" ? n[1] >= 0 : n[1] > 0) && n[2] >= n[1];
    case Kind::dc:
      return is_spice_name(subject_) && n.size() == 3 && n[2] != 0 && (n[1] - n[0]) / n[2] >= 0;
    case Kind::tran:
      return n.size() >= 2 && n.size() <= 4 && n[0] > 0 && n[1] > 0 &&
             (n.size() < 3 || (n[2] >= 0 && n[2] < n[1])) && (n.size() < 4 || n[3] >= 0);
    default:
      return n.empty();
  }
}

/// Thinning stops at a floor below which an analysis would show nothing.
void Analysis::resample(double sampling) {
  std::vector<double>& n = numbers_;
  const auto thinned = [&](double count, double floor) {
    return std::max(count * sampling, std::min(count, floor));
  };
  if (runs_over_frequency()) n[0] = std::round(thinned(n[0], subject_ == "lin" ? 30 : 10));
  if (sampling == 1) return;
  if (kind_ == Kind::dc && n[1] != n[0])
    n[2] = (n[1] - n[0]) / std::ceil(thinned((n[1] - n[0]) / n[2], 30));
  if (kind_ != Kind::tran) return;
  for (const std::size_t step : {0U, 3U}) {
    if (step < n.size() && n[step] > 0) n[step] = n[1] / thinned(n[1] / n[step], 100);
  }
}

double Analysis::start() const {
  if (runs_over_frequency()) return numbers_[1];
  return numbers_.size() > 2 ? numbers_[2] : 0;
}

/// ngspice keeps no sample at the start time itself, so it is asked for a few before. The largest
/// step is then given as ngspice would have chosen it.
std::vector<double> Analysis::transient_numbers() const {
  if (start() == 0 && halvings_ == 0) return numbers_;
  const double fraction = std::ldexp(1.0, -halvings_);
  const double largest = numbers_.size() > 3 && numbers_[3] > 0
                             ? numbers_[3]
                             : std::min(numbers_[0], (end() - start()) / 50);
  return {fraction * numbers_[0], end(), std::max(0.0, start() - 4 * largest), fraction * largest};
}

/// But for `ac dec`, a logarithmic sweep stops short of its end, so it is given one more step.
std::vector<double> Analysis::frequency_numbers() const {
  if (start() == end() || (subject_ == "lin" && numbers_[0] == 1)) return {1, start(), start()};
  if (subject_ == "lin") {
    return {std::ldexp(std::max(numbers_[0], fewest_frequencies) - 1, halvings_) + 1, start(),
            end()};
  }
  const double base = subject_ == "dec" ? 10 : 2;
  const double span = std::log(end() / start()) / std::log(base);
  const double density =
      std::ldexp(std::max(numbers_[0], std::ceil(fewest_frequencies / span)), halvings_);
  const bool reaches_end = (kind_ == Kind::ac && subject_ == "dec") ||
                           std::abs(std::remainder(density * span, 1.0)) < 1e-9;
  return {density, start(), reaches_end ? end() : end() * std::pow(base, 1 / density)};
}

std::string Analysis::command() const {
  std::vector<double> numbers = numbers_;
  if (kind_ == Kind::tran) numbers = transient_numbers();
  if (runs_over_frequency()) numbers = frequency_numbers();
  const bool is_one_frequency = runs_over_frequency() && numbers[1] == numbers[2];
  std::vector<std::string> words{
      analysis_names[static_cast<int>(kind_)], ports_, is_one_frequency ? "lin" : subject_,
      fmt::format("{}", fmt::join(numbers, " ")), from_initial_conditions_ ? "uic" : ""};
  std::erase(words, "");
  return fmt::format("{}", fmt::join(words, " "));
}

std::vector<std::string> Analysis::axis_names() const {
  if (kind_ == Kind::op) return {};
  if (kind_ == Kind::dc) return {"v-sweep", "i-sweep", "temp-sweep", "res-sweep"};
  return {runs_over_frequency() ? "frequency" : "time"};
}

}  // namespace fluxmap::circuits
