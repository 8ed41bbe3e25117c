#include "core/text/number_table.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <optional>
#include <sstream>

#include "fluxmap/errors.h"

#include "core/text/spelling.h"
#include "core/text/text_file.h"

namespace fluxmap {
namespace {

struct TableLine {
  int number;
  std::string text;
  bool is_comment;
};

struct RowOfCells {
  int line;
  std::vector<std::string> cells;
};

std::vector<TableLine> filled_lines(std::string_view text) {
  std::vector<TableLine> lines;
  std::istringstream stream{std::string(text)};
  int number = 0;
  for (std::string line; std::getline(stream, line);) {
    ++number;
    line = trimmed(with_plain_spaces(line));
    const auto start = line.find_first_not_of("#%/*!");
    const bool is_comment = start != 0;
    const auto add = [&](const std::string& part, bool as_comment) {
      if (part.find_first_not_of(" \t,;|\"-=") != std::string::npos)
        lines.push_back({number, trimmed(part), as_comment});
    };
    const auto end = is_comment ? std::string::npos : line.find('#');
    add(line.substr(std::min(start, line.size()), end), is_comment);
    if (end != std::string::npos) add(line.substr(end + 1), true);
  }
  return lines;
}

/// Empty cells are dropped; a separator between double quotes is text.
std::vector<std::string> split_cells(std::string_view line, char separator) {
  std::vector<std::string> cells(1);
  bool quoted = false;
  for (const char letter : line) {
    if (letter == '"') {
      quoted = !quoted;
    } else if (!quoted && (letter == separator || (separator == ' ' && letter == '\t'))) {
      cells.emplace_back();
    } else {
      cells.back() += letter;
    }
  }
  for (std::string& cell : cells) cell = trimmed(cell);
  std::erase(cells, "");
  return cells;
}

bool looks_like_number(std::string_view cell) {
  return cell.find_first_of("0123456789") != std::string_view::npos &&
         cell.find_first_not_of("0123456789+-.,eE' ") == std::string_view::npos &&
         !cell.starts_with(',') && !cell.ends_with(',');
}

/// The cells of a row of numbers, less any remarks after them; none if it is no such row. Between
/// spaces a remark could be the rest of a title.
std::vector<std::string> numbers_of(std::vector<std::string> cells, char separator) {
  const auto remarks = std::ranges::find_if_not(cells, looks_like_number);
  if (remarks - cells.begin() < 2 || (remarks != cells.end() && separator == ' ')) return {};
  cells.erase(remarks, cells.end());
  return cells;
}

/// The separator that makes most lines into rows. A comma comes last: it may be a decimal mark.
char find_separator(const std::vector<TableLine>& lines) {
  char best = ',';
  std::ptrdiff_t most = 0;
  for (const char separator : {';', '\t', '|', ' ', ','}) {
    const auto rows = std::ranges::count_if(lines, [&](const TableLine& line) {
      return !line.is_comment && !numbers_of(split_cells(line.text, separator), separator).empty();
    });
    if (rows > most) {
      most = rows;
      best = separator;
    }
  }
  return best;
}

/// Whether the mark could set apart thousands, as in "12,500".
bool could_group(std::string_view cell, char mark) {
  if (cell.starts_with('0') || cell.find(mark) > 3 || cell.starts_with(mark)) return false;
  for (auto at = cell.find(mark); at != std::string_view::npos; at = cell.find(mark, at + 1)) {
    if (std::min(cell.find_first_not_of("0123456789", at + 1), cell.size()) != at + 4) return false;
  }
  return true;
}

/// The decimal mark is the one that somewhere cannot be setting apart thousands.
char find_decimal_mark(const std::vector<RowOfCells>& rows, const std::string& file) {
  const RowOfCells* doubtful = nullptr;
  for (const auto& row : rows) {
    for (const std::string& cell : row.cells) {
      const auto last = cell.find_last_of(".,");
      if (last == std::string::npos) continue;
      if (!could_group(cell, cell[last]) || cell.find_first_of(".,") != cell.find(cell[last])) {
        return cell[last];
      }
      if (cell[last] == ',') doubtful = &row;
    }
  }
  if (doubtful == nullptr) return '.';
  throw InputError({file, doubtful->line},
                   "a comma here may mark decimals or thousands. Save the numbers with a decimal "
                   "point and without thousands marks");
}

std::optional<double> to_number(std::string cell, char decimal_mark) {
  for (const char mark : {decimal_mark == '.' ? ',' : '.', ' ', '\''}) {
    if (could_group(cell, mark)) std::erase(cell, mark);
  }
  if (decimal_mark == ',' && cell.find('.') != std::string::npos) return std::nullopt;
  std::ranges::replace(cell, decimal_mark, '.');
  double value = 0;
  const char* end = cell.data() + cell.size();
  const auto result = std::from_chars(cell.data() + (cell.starts_with('+') ? 1 : 0), end, value);
  if (result.ec != std::errc() || result.ptr != end || !std::isfinite(value)) return std::nullopt;
  return value;
}

}  // namespace

NumberTable parse_number_table(std::string_view text, const std::string& file) {
  const std::vector<TableLine> lines = filled_lines(text);
  const char separator = find_separator(lines);
  NumberTable table;
  std::vector<RowOfCells> rows;
  for (const TableLine& line : lines) {
    std::vector<std::string> cells = split_cells(line.text, separator);
    if (cells.empty()) continue;
    const bool starts_as_row = !line.is_comment && looks_like_number(cells.front());
    if (auto numbers = numbers_of(cells, separator); !line.is_comment && !numbers.empty()) {
      rows.push_back({line.number, std::move(numbers)});
    } else if (line.is_comment || (rows.empty() && !(starts_as_row && separator != ' '))) {
      table.headings.push_back({line.number, line.text});
    } else if (lower_case(line.text) != "end") {  // as Elmer closes a table
      throw InputError({file, line.number},
                       fmt::format("\"{}\" is not a row of numbers. Mend it, or start the line "
                                   "with # to make it a comment",
                                   line.text));
    }
  }
  const char decimal_mark = find_decimal_mark(rows, file);
  for (const auto& row : rows) {
    if (row.cells.size() != rows.front().cells.size()) {
      throw InputError({file, row.line},
                       fmt::format("this row has {} columns and the first has {}. With decimal "
                                   "commas, set the columns apart by semicolons",
                                   row.cells.size(), rows.front().cells.size()));
    }
    table.rows.push_back({row.line});
    for (const std::string& cell : row.cells) {
      const auto value = to_number(cell, decimal_mark);
      if (!value) {
        throw InputError({file, row.line},
                         fmt::format("'{}' is not a number with the table's decimal mark '{}'",
                                     cell, decimal_mark));
      }
      table.rows.back().numbers.push_back(*value);
    }
  }
  return table;
}

}  // namespace fluxmap
