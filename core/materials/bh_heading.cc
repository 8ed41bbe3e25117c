#include "core/materials/bh_heading.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <map>
#include <set>

#include "core/constants.h"
#include "core/materials/magnetic_units.h"
#include "core/warnings.h"

namespace fluxmap {
namespace {

using Quantity = BhColumn::Quantity;
using Words = std::span<const std::string>;

const std::map<std::string, Quantity> quantity_names{{"h", Quantity::field},
                                                     {"mu0h", Quantity::field},
                                                     {"hmax", Quantity::field},
                                                     {"strength", Quantity::field},
                                                     {"intensity", Quantity::field},
                                                     {"feldstärke", Quantity::field},
                                                     {"b", Quantity::flux_density},
                                                     {"bmax", Quantity::flux_density},
                                                     {"flux", Quantity::flux_density},
                                                     {"induction", Quantity::flux_density},
                                                     {"induktion", Quantity::flux_density},
                                                     {"flussdichte", Quantity::flux_density},
                                                     {"j", Quantity::polarisation},
                                                     {"jmax", Quantity::polarisation},
                                                     {"bi", Quantity::polarisation},
                                                     {"m", Quantity::polarisation},
                                                     {"mu0m", Quantity::polarisation},
                                                     {"4pim", Quantity::polarisation},
                                                     {"intrinsic", Quantity::polarisation},
                                                     {"polarization", Quantity::polarisation},
                                                     {"polarisation", Quantity::polarisation},
                                                     {"magnetization", Quantity::polarisation},
                                                     {"magnetisation", Quantity::polarisation}};

/// They may stand beside a name, and say nothing of a unit.
const std::set<std::string> filler_words{
    "magnetic", "field",   "density", "peak", "max", "dc",  "value", "values",
    "data",     "applied", "mu0",     "in",   "is",  "and", "the",   "col",
    "column",   "unit",    "units",   "(",    ")",   "/"};

/// One quantity as a heading names it.
struct Label {
  std::optional<Quantity> quantity{};
  std::optional<MagneticUnit> unit{};
  /// From a phrase such as "column 2".
  std::optional<std::size_t> column{};
  /// The words that are none of these.
  std::vector<std::string> rest{};
  /// Whether something stands where a unit would: in brackets, or after a slash or "in".
  bool has_unknown_unit = false;

  [[nodiscard]] bool is_magnetic() const { return quantity || unit; }
  [[nodiscard]] bool is_field() const {
    return quantity ? quantity == Quantity::field : unit->is_of_field;
  }
};

bool is_number(const std::string& word) {
  return std::isdigit(
             static_cast<unsigned char>(word[word.size() > 1 && word[0] == '-' ? 1 : 0])) != 0 &&
         word != "4pim";
}

/// "B-H curve", "B(H)" and "B vs H" say nothing of the order of the columns.
void drop_titles(std::vector<std::string>& words) {
  static const std::set<std::string> nouns{"curve", "curves",    "data", "table", "characteristic",
                                           "kurve", "kennlinie", "loop", "points"};
  for (std::size_t at = 0; at + 2 < words.size(); ++at) {
    const auto is_symbol = [&](std::size_t index) {
      return words[index] == "b" || words[index] == "h" || words[index] == "j" ||
             words[index] == "m";
    };
    const bool is_joined =
        words[at + 1] == "vs" || words[at + 1] == "versus" || words[at + 1] == "(";
    if (is_symbol(at) && (is_joined ? is_symbol(at + 2) && words[at + 2] != "m"
                                    : is_symbol(at + 1) && nouns.contains(words[at + 2])))
      words[at] = words[at + (is_joined ? 2 : 1)] = "data";
    if (words[at].starts_with("magneti") && nouns.contains(words[at + 1])) words[at] = "data";
  }
}

/// Reads a line from left to right. A label ends at a comma, at a second name, or after its unit.
class LabelReader {
 public:
  std::vector<Label> read(Words words) {
    for (std::size_t at = 0; at < words.size();)
      at += take(words.subspan(at), at > 0 ? words[at - 1] : "");
    end_label();
    return labels_;
  }

 private:
  void end_label() {
    if (label_.is_magnetic() || label_.column || !label_.rest.empty()) labels_.push_back(label_);
    label_ = {};
    expects_unit_ = false;
  }

  /// Returns how many words it has taken.
  std::size_t take(Words words, const std::string& before) {
    const std::string& word = words[0];
    if (const auto unit = leading_unit(words)) return take_unit(*unit, words, before);
    const auto name = quantity_names.find(word);
    if (word == "," && depth_ == 0) {
      end_label();
    } else if (name != quantity_names.end() && before != "/" && (depth_ == 0 || !label_.quantity)) {
      take_name(name->second);
    } else if ((word == "column" || word == "col") && words.size() > 1 && is_number(words[1])) {
      if (label_.column) end_label();
      label_.column =
          static_cast<std::size_t>(std::max(0L, std::strtol(words[1].c_str(), nullptr, 10)));
      return 2;
    } else if (!filler_words.contains(word) && name == quantity_names.end()) {
      label_.has_unknown_unit |= (expects_unit_ || depth_ > 0) && !label_.unit;
      label_.rest.push_back(word);
    }
    depth_ = std::max(0, depth_ + static_cast<int>(word == "(") - static_cast<int>(word == ")"));
    expects_unit_ = label_.quantity && label_.rest.empty() && (word == "/" || word == "in");
    return 1;
  }

  void take_name(Quantity quantity) {
    // "Intrinsic induction" is a polarisation.
    const bool goes_on =
        label_.quantity && !label_.unit && !label_.has_unknown_unit &&
        (label_.quantity == quantity ||
         (label_.quantity == Quantity::polarisation && quantity == Quantity::flux_density));
    if (goes_on) return;
    if (label_.is_magnetic()) end_label();
    label_.quantity = quantity;
    label_.rest.clear();
    label_.has_unknown_unit = false;
  }

  std::size_t take_unit(const MagneticUnit& unit, Words words, const std::string& before) {
    const bool is_after_number =
        !before.empty() && !label_.rest.empty() && label_.rest.back() == before &&
        before.find_first_of("0123456789") != std::string::npos &&
        is_number(before.starts_with('x') && before.size() > 1 ? before.substr(1) : before);
    const bool is_part_of_another =
        (before == "/" && !label_.rest.empty()) ||
        (words.size() > unit.word_count + 1 && words[unit.word_count] == "/" && depth_ > 0);
    // "at 1.5 T" is a remark, and "(100 A/m)" or "W/kg" a unit of another size.
    if (is_after_number || is_part_of_another) {
      label_.has_unknown_unit |= depth_ > 0 && !label_.unit;
      label_.rest.push_back(words[0]);
      return unit.word_count;
    }
    if (label_.unit) end_label();
    label_.unit = unit;
    label_.has_unknown_unit = false;
    return unit.word_count;
  }

  std::vector<Label> labels_;
  Label label_;
  int depth_ = 0;
  bool expects_unit_ = false;
};

class HeadingReader {
 public:
  HeadingReader(std::size_t columns, std::size_t skipped) : columns_(columns), skipped_(skipped) {}

  void read(const NumberTable::Heading& heading, const std::string& file, bool is_above) {
    origin_ = {file, heading.line};
    text_ = heading.text;
    std::vector<std::string> words = heading_words(text_);
    drop_titles(words);
    std::vector<Label> labels = LabelReader().read(words);
    if (labels.size() != columns_ && labels.size() + skipped_ != columns_)
      labels = by_words(labels);
    const bool is_header =
        is_above && (labels.size() == columns_ || labels.size() + skipped_ == columns_) &&
        (std::ranges::count_if(labels, &Label::is_magnetic) >= 2 || is_line_of_units(labels) ||
         (std::ranges::any_of(labels, &Label::has_unknown_unit) &&
          std::ranges::all_of(labels, [](const Label& label) {
            return label.is_magnetic() || label.has_unknown_unit;
          })));
    if (is_header) return read_header(labels);
    for (const Label& label : labels) read_remark(label);
  }

  BhHeading finish() { return std::move(result_); }

 private:
  /// In a table of two columns, words beside the two names do not count.
  [[nodiscard]] std::vector<Label> by_words(const std::vector<Label>& labels) const {
    std::vector<Label> named;
    std::ranges::copy_if(labels, std::back_inserter(named), &Label::is_magnetic);
    const bool is_pair = named.size() == 2 && named[0].is_field() != named[1].is_field();
    return is_pair && columns_ == skipped_ + 2 ? named : labels;
  }

  /// Under a line of names, a line of units keeps to their places.
  [[nodiscard]] bool is_line_of_units(const std::vector<Label>& labels) const {
    return result_.field.place && result_.response.place &&
           std::ranges::any_of(labels, &Label::is_magnetic) &&
           std::ranges::none_of(labels,
                                [](const Label& label) { return label.quantity.has_value(); });
  }

  [[noreturn]] void refuse_unit() const {
    throw InputError(origin_, fmt::format("a unit in '{}' is not known. Give H in A/m, kA/m, A/cm "
                                          "or Oe, and B or J in T, mT, G or kG",
                                          text_));
  }

  void warn(const std::string& text) { add_warnings({located(origin_, text)}, result_.warnings); }

  void apply(const Label& label, BhColumn& column) {
    if (label.quantity) column.quantity = *label.quantity;
    if (!label.unit) return;
    double unit = label.unit->to_si;
    // H is often given as mu0 H in tesla, and the polarisation as M in A/m.
    if (column.quantity == Quantity::field && !label.unit->is_of_field) unit /= mu0;
    if (column.quantity == Quantity::polarisation && label.unit->is_of_field) unit *= mu0;
    if (column.quantity == Quantity::flux_density && label.unit->is_of_field) refuse_unit();
    if (column.unit && std::abs(*column.unit / unit - 1) > 1e-9) {
      throw InputError(origin_, "this line gives other units than another. Remove one of them");
    }
    column.unit = unit;
  }

  void read_header(const std::vector<Label>& labels) {
    const bool has_places = is_line_of_units(labels);
    if (!has_places) choose_columns(labels);
    for (BhColumn* column : {&result_.field, &result_.response}) {
      const std::size_t first = columns_ - labels.size();
      if (!column->place || *column->place < first) refuse_unit();
      const Label& label = labels[*column->place - first];
      if (label.has_unknown_unit || (has_places && !label.unit && !label.rest.empty()))
        refuse_unit();
      apply(label, *column);
      if (!label.unit && !label.rest.empty()) {
        warn(
            fmt::format("'{}' is not a known unit. If it is meant as one, write it as in "
                        "\"H (kA/m),B (T)\"",
                        fmt::join(label.rest, " ")));
      }
    }
  }

  void choose_columns(const std::vector<Label>& labels) {
    std::vector<std::size_t> fields;
    std::vector<std::size_t> flux_densities;
    std::vector<std::size_t> polarisations;
    for (std::size_t index = 0; index < labels.size(); ++index) {
      const Label& label = labels[index];
      if (!label.is_magnetic()) continue;
      auto& responses = label.quantity == Quantity::polarisation ? polarisations : flux_densities;
      (label.is_field() ? fields : responses).push_back(columns_ - labels.size() + index);
    }
    const auto& responses = flux_densities.empty() ? polarisations : flux_densities;
    if (fields.empty() || responses.empty()) {
      if (std::ranges::any_of(labels, &Label::has_unknown_unit)) refuse_unit();
      throw InputError(
          origin_, fmt::format(R"~('{}' does not name both H and B. Write "H (A/m),B (T)", in )~"
                               "the order of the columns",
                               text_));
    }
    result_.field.place = fields.front();
    result_.response.place = responses.front();
    if (fields.size() > 1 || responses.size() > 1) {
      warn(fmt::format("there are several curves, and only columns {} and {} are read. Keep one",
                       fields.front() + 1, responses.front() + 1));
    }
  }

  /// Such as "H in kA/m", "column 2: B" or "units: oersted".
  void read_remark(const Label& label) {
    if (!label.is_magnetic()) return;
    if (label.quantity && label.has_unknown_unit && label.rest.size() <= 3) refuse_unit();
    if (!label.unit && !label.column) return;
    BhColumn& column = label.is_field() ? result_.field : result_.response;
    if (!label.rest.empty() && label.unit) {
      // In a longer sentence, a letter such as G may be anything.
      const bool is_default = label.unit->to_si == 1;
      if (column.unit || (!label.quantity && !label.unit->is_of_field && is_default)) return;
      if (!is_default) {
        warn(
            fmt::format("'{}' is taken to give the unit of {}. To be sure, add a header such as "
                        R"~("H (kA/m),B (T)")~",
                        text_, label.is_field() ? "H" : "B"));
      }
    }
    apply(label, column);
    if (label.column > 0 && label.column <= columns_) column.place = *label.column - 1;
  }

  std::size_t columns_, skipped_;
  Origin origin_;
  std::string text_;
  BhHeading result_;
};

}  // namespace

BhHeading read_bh_heading(const NumberTable& table, std::size_t skipped, const std::string& file) {
  HeadingReader reader(table.rows.front().numbers.size(), skipped);
  const int first_row = std::ranges::min(table.rows, {}, &NumberTable::Row::line).line;
  // The lines nearest above the numbers are the header, so they go first.
  std::vector<NumberTable::Heading> headings = table.headings;
  std::stable_partition(headings.begin(), headings.end(), [&](const NumberTable::Heading& heading) {
    return heading.line >= first_row - 2 && heading.line < first_row;
  });
  for (const NumberTable::Heading& heading : headings)
    reader.read(heading, file, heading.line <= first_row);
  return reader.finish();
}

}  // namespace fluxmap
