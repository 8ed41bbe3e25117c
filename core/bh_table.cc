#include "core/bh_table.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <optional>

#include "core/constants.h"
#include "core/number_table.h"
#include "core/spelling.h"
#include "fluxmap/errors.h"

namespace fluxmap {
namespace {

/// A word of a header that says what a column holds, and perhaps in which unit.
struct HeaderWord {
  std::string_view name;
  bool is_field;
  double to_si;  // 0 for a name that is not a unit
};

constexpr double oersted = 1e-4 / mu0;
constexpr auto header_words = std::to_array<HeaderWord>({
    {"h", true, 0},
    {"strength", true, 0},
    {"intensity", true, 0},
    {"a/m", true, 1},
    {"at/m", true, 1},
    {"amp/m", true, 1},
    {"ka/m", true, 1e3},
    {"a/cm", true, 1e2},
    {"a/mm", true, 1e3},
    {"a/in", true, 1 / .0254},
    {"oe", true, oersted},
    {"oersted", true, oersted},
    {"oersteds", true, oersted},
    {"koe", true, 1e3 * oersted},
    {"b", false, 0},
    {"flux", false, 0},
    {"induction", false, 0},
    {"t", false, 1},
    {"tesla", false, 1},
    {"wb/m2", false, 1},
    {"mt", false, 1e-3},
    {"millitesla", false, 1e-3},
    {"g", false, 1e-4},
    {"gs", false, 1e-4},
    {"gauss", false, 1e-4},
    {"kg", false, 0.1},
    {"kgauss", false, 0.1},
    {"kilogauss", false, 0.1},
});

struct BhColumns {
  std::size_t field = 0;
  std::size_t flux_density = 1;
  double field_unit = 1;
  double flux_density_unit = 1;
};

std::vector<std::string> words_of(const std::string& cell) {
  std::vector<std::string> words(1);
  for (const char letter : lower_case(cell)) {
    const auto byte = static_cast<unsigned char>(letter);
    if (std::isalnum(byte) != 0 || byte >= 0x80 || (letter == '/' && !words.back().empty())) {
      words.back() += letter;
    } else if (letter != '^') {
      words.emplace_back();
    }
  }
  std::erase(words, "");
  return words;
}

const HeaderWord* meaning_of(std::string_view word) {
  const auto* found = std::ranges::find(header_words, word, &HeaderWord::name);
  if (found != header_words.end()) return found;
  // "H/kA/m" and "B/mT" are names divided by their units.
  return word.starts_with("h/") || word.starts_with("b/") ? meaning_of(word.substr(2)) : nullptr;
}

/// A unit that we do not know must not pass for the default one.
void check_unit_is_known(const std::string& cell, const Origin& origin) {
  const auto words = words_of(cell);
  const auto is_unit = [](const std::string& word) {
    const HeaderWord* meaning = meaning_of(word);
    return meaning != nullptr && meaning->to_si > 0;
  };
  if (cell.find_first_of("([/") == std::string::npos || std::ranges::any_of(words, is_unit)) return;
  throw InputError(origin, fmt::format("the unit in '{}' is not known. Give H in A/m, kA/m, A/cm "
                                       "or Oe, and B in T, mT, G or kG",
                                       cell));
}

/// The first cell that speaks of H, or of B, and the unit that it gives.
std::optional<std::size_t> find_cell(const NumberTable::Heading& heading, bool is_field,
                                     bool cells_are_columns, double& unit) {
  std::optional<std::size_t> place;
  for (std::size_t cell = 0; cell < heading.cells.size(); ++cell) {
    for (const std::string& word : words_of(heading.cells[cell])) {
      const HeaderWord* meaning = meaning_of(word);
      if (meaning == nullptr || meaning->is_field != is_field) continue;
      if (!place) place = cell;
      if (meaning->to_si > 0 && (place == cell || !cells_are_columns)) unit = meaning->to_si;
    }
  }
  return place;
}

/// Takes order and units from one line above the numbers, if it speaks of both columns.
bool read_heading(const NumberTable::Heading& heading, std::size_t column_count,
                  const std::string& file, BhColumns& columns) {
  BhColumns read = columns;
  const bool cells_are_columns = heading.cells.size() == column_count;
  const auto field_cell = find_cell(heading, true, cells_are_columns, read.field_unit);
  const auto flux_cell = find_cell(heading, false, cells_are_columns, read.flux_density_unit);
  if (!field_cell || !flux_cell || field_cell == flux_cell) return false;
  if (cells_are_columns) {
    check_unit_is_known(heading.cells[*field_cell], {file, heading.line});
    check_unit_is_known(heading.cells[*flux_cell], {file, heading.line});
    read.field = *field_cell;
    read.flux_density = *flux_cell;
  } else if (column_count == 2) {
    read.field = field_cell < flux_cell ? 0 : 1;
    read.flux_density = 1 - read.field;
  } else {
    return false;
  }
  columns = read;
  return true;
}

BhColumns find_columns(const NumberTable& table, const std::string& file) {
  const std::size_t count = table.rows.front().numbers.size();
  BhColumns columns;
  bool named = false;
  for (const auto& heading : table.headings) named |= read_heading(heading, count, file, columns);
  if (!named && count != 2) {
    throw InputError({file, table.rows.front().line},
                     fmt::format("there are {} columns. Name H and B in a header, as in "
                                 "\"H (A/m),B (T)\"; with decimal commas, use semicolons",
                                 count));
  }
  return columns;
}

/// No material adds more than about 2.5 T to the flux density of vacuum, or takes from it.
void check_is_magnetic(const BhPoint& point, const Origin& origin) {
  constexpr double most_polarisation = 10;  // T
  const double vacuum = mu0 * point.field;
  if (point.flux_density - vacuum < most_polarisation && point.flux_density > 0.9 * vacuum) return;
  throw InputError(origin, fmt::format("no material has B = {:g} T at H = {:g} A/m. Name the "
                                       "columns and their units in a header, as in "
                                       "\"B (mT),H (kA/m)\"",
                                       point.flux_density, point.field));
}

}  // namespace

BhCurve parse_bh_table(std::string_view text, const std::string& file) {
  NumberTable table = parse_number_table(text, file);
  if (table.rows.size() < 2) {
    throw InputError({file, 1}, "a B-H table needs two or more rows of H and B");
  }
  const BhColumns columns = find_columns(table, file);
  const auto field_of = [&](const NumberTable::Row& row) { return row.numbers[columns.field]; };
  if (std::ranges::is_sorted(table.rows, std::greater(), field_of)) {
    std::ranges::reverse(table.rows);
  }
  std::vector<BhPoint> points{{0, 0}};
  for (const NumberTable::Row& row : table.rows) {
    const BhPoint point{field_of(row) * columns.field_unit,
                        row.numbers[columns.flux_density] * columns.flux_density_unit};
    const BhPoint& before = points.back();
    if (point.field == before.field && point.flux_density == before.flux_density) continue;
    if (point.field <= before.field || point.flux_density <= before.flux_density) {
      throw InputError(
          {file, row.line},
          fmt::format("the B-H curve falls or stalls: B = {:g} T at H = {:g} A/m "
                      "follows B = {:g} T at H = {:g} A/m. Both must rise from row "
                      "to row, starting at (0, 0)",
                      point.flux_density, point.field, before.flux_density, before.field));
    }
    check_is_magnetic(point, {file, row.line});
    points.push_back(point);
  }
  if (points.size() < 2) throw InputError({file, 1}, "the B-H table holds nothing but zeros");
  return BhCurve(std::move(points));
}

}  // namespace fluxmap
