#include "study/femm/femm_file.h"

#include <fmt/format.h>

#include <charconv>
#include <cmath>
#include <sstream>

#include "core/text/spelling.h"
#include "core/text/text_file.h"

namespace fluxmap::study {
namespace {

constexpr int max_rows = 20000;
constexpr double largest_number = 1e30;

double number_in(std::string_view word, const Origin& origin) {
  if (word.starts_with('+')) word.remove_prefix(1);
  double number = 0;
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), number);
  if (error != std::errc() || end != word.data() + word.size() ||
      !(std::abs(number) < largest_number))
    throw InputError(origin,
                     fmt::format("'{:.40}' is not a number. Save the file from FEMM again", word));
  return number;
}

class FemmReader {
 public:
  FemmReader(const std::string& text, const std::string& file) : lines_(text), origin_{file} {}

  FemmFile read() {
    FemmFile file;
    file.header.origin = {origin_.file, 1};
    const std::map<std::string, std::vector<FemmFile::Record>*> lists{
        {"pointprops", &file.point_properties},
        {"bdryprops", &file.boundaries},
        {"blockprops", &file.materials},
        {"circuitprops", &file.circuits}};
    const std::map<std::string, std::pair<std::vector<FemmFile::Row>*, std::size_t>> tables{
        {"numpoints", {&file.points, 2}},
        {"numsegments", {&file.segments, 4}},
        {"numarcsegments", {&file.arcs, 5}},
        {"numholes", {&file.holes, 2}},
        {"numblocklabels", {&file.labels, 6}}};
    while (advance()) {
      const auto [key, value] = split('[', ']');
      if (key == "solution") break;
      file.header.fields[key] = {value, origin_};
      if (const auto list = lists.find(key); list != lists.end()) {
        for (int left = count_in(value); left > 0; --left) list->second->push_back(read_record());
      } else if (const auto table = tables.find(key); table != tables.end()) {
        const auto [rows, columns] = table->second;
        for (int left = count_in(value); left > 0; --left) rows->push_back(read_row(columns));
      }
    }
    return file;
  }

 private:
  bool advance() {
    while (std::getline(lines_, line_)) {
      ++origin_.line;
      line_ = trimmed(line_);
      if (!line_.empty()) return true;
    }
    return false;
  }

  void advance_or_refuse() {
    if (!advance()) throw InputError(origin_, "the file ends too early. Save it from FEMM again");
  }

  std::pair<std::string, std::string> split(char opening, char closing) {
    const std::size_t end = line_.find(closing);
    if (line_.front() != opening || end == std::string::npos) {
      throw InputError({origin_.file, origin_.line},
                       fmt::format("expected {}Key{} = value. Is this a magnetics file of FEMM 4, "
                                   "with a count that fits each table?",
                                   opening, closing));
    }
    origin_.key = line_.substr(1, end - 1);
    return {lower_case(origin_.key), trimmed(trimmed(line_.substr(end + 1), " \t="), "\"")};
  }

  [[nodiscard]] int count_in(const std::string& value) const {
    return FemmFile::Row{origin_, {number_in(value, origin_)}}.index(0, 0, max_rows, "count");
  }

  FemmFile::Row read_row(std::size_t min_columns) {
    advance_or_refuse();
    FemmFile::Row row{origin_};
    const std::size_t quote = line_.find('"');
    if (quote != std::string::npos) row.quoted = trimmed(line_.substr(quote), "\" \t");
    std::istringstream words(line_.substr(0, quote));
    for (std::string word; words >> word;) row.numbers.push_back(number_in(word, origin_));
    if (row.numbers.size() < min_columns)
      throw InputError(
          origin_,
          fmt::format("the row needs {} numbers. Save the file from FEMM again", min_columns));
    return row;
  }

  FemmFile::Record read_record() {
    FemmFile::Record record;
    while (true) {
      advance_or_refuse();
      const auto [key, value] = split('<', '>');
      if (key.starts_with("begin")) record.origin = origin_;
      if (key.starts_with("end")) return record;
      record.fields[key] = {value, origin_};
      for (int left = key == "bhpoints" ? count_in(value) : 0; left > 0; --left) {
        const FemmFile::Row row = read_row(2);
        record.curve.push_back({row.numbers[1], row.numbers[0]});
      }
    }
  }

  std::istringstream lines_;
  std::string line_;
  Origin origin_;
};

}  // namespace

std::string FemmFile::Record::text(const std::string& key) const {
  const auto field = fields.find(key);
  return field != fields.end() ? field->second.text : "";
}

double FemmFile::Record::number(const std::string& key, double otherwise) const {
  const auto field = fields.find(key);
  return field != fields.end() ? number_in(field->second.text, field->second.origin) : otherwise;
}

void FemmFile::Record::refuse(const std::string& key, const std::string& cause) const {
  const auto field = fields.find(key);
  throw InputError(
      field != fields.end() ? field->second.origin : Origin{origin.file, origin.line, key}, cause);
}

double FemmFile::Row::at(std::size_t column, double otherwise) const {
  return column < numbers.size() ? numbers[column] : otherwise;
}

int FemmFile::Row::index(std::size_t column, int least, std::size_t most,
                         std::string_view of) const {
  const double value = at(column);
  if (value < least || value > static_cast<double>(most) || value != std::floor(value)) {
    throw InputError(origin,
                     fmt::format("the {} is {:g}, and must be a whole number from {} to {}. "
                                 "Mend it in FEMM",
                                 of, value, least, most));
  }
  return static_cast<int>(value);
}

FemmFile parse_femm(const std::string& text, const std::string& file) {
  return FemmReader(with_plain_spaces(text), file).read();
}

}  // namespace fluxmap::study
