#include "core/materials/bh_table.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/constants.h"
#include "core/materials/bh_heading.h"
#include "core/warnings.h"

namespace fluxmap {
namespace {

/// Iron-cobalt reaches 2.45 T. Only rare earths near absolute zero go further.
constexpr double max_usual_polarisation = 2.6;  // T
constexpr double max_polarisation = 10;

/// Whether the first of three or more columns counts the rows, as pandas and R write it.
bool has_index_column(const NumberTable& table) {
  const double first = table.rows.front().numbers.front();
  for (std::size_t row = 0; row < table.rows.size(); ++row) {
    if (table.rows[row].numbers.front() != first + static_cast<double>(row)) return false;
  }
  return table.rows.front().numbers.size() > 2 && first == std::round(first);
}

BhPoint point_in(const NumberTable::Row& row, const BhHeading& heading) {
  const double field = row.numbers[*heading.field.place] * heading.field.unit.value_or(1);
  const double response = row.numbers[*heading.response.place] * heading.response.unit.value_or(1);
  const bool is_polarisation = heading.response.quantity == BhColumn::Quantity::polarisation;
  return {field, is_polarisation ? response + mu0 * field : response};
}

bool is_magnetic(const BhPoint& point, double most) {
  const double vacuum = mu0 * point.field;
  return point.flux_density - vacuum < most && point.flux_density >= 0.9 * vacuum;
}

/// H comes first, unless only the other order is physical.
void settle_order(const NumberTable& table, std::size_t first, BhHeading& heading) {
  BhColumn& field = heading.field;
  BhColumn& response = heading.response;
  if (field.place || response.place) {
    const std::size_t other =
        (field.place ? field.place : response.place) == first ? first + 1 : first;
    (field.place ? response.place : field.place) = other;
    return;
  }
  const auto is_physical = [&] {
    return std::ranges::all_of(table.rows, [&](const NumberTable::Row& row) {
      return is_magnetic(point_in(row, heading), max_usual_polarisation);
    });
  };
  field.place = first;
  response.place = first + 1;
  if (is_physical()) return;
  std::swap(field.place, response.place);
  if (!is_physical()) std::swap(field.place, response.place);
}

BhHeading find_columns(const NumberTable& table, const std::string& file) {
  const std::size_t count = table.rows.front().numbers.size();
  const std::size_t skipped = has_index_column(table) ? 1 : 0;
  BhHeading heading = read_bh_heading(table, skipped, file);
  if (heading.field.place && heading.response.place) return heading;
  if (count != skipped + 2) {
    throw InputError({file, table.rows.front().line},
                     fmt::format("there are {} columns. Name each in a header, as in \"H (A/m),B "
                                 "(T),mu_r\"; with decimal commas, use semicolons",
                                 count));
  }
  settle_order(table, skipped, heading);
  return heading;
}

/// Empty if some real material has such a curve.
std::string doubt_about(const std::vector<BhPoint>& points, const BhHeading& heading) {
  // Electrical steels stay below 1e5, and the best nickel and nanocrystalline alloys below 1e6.
  const double permeability = BhCurve(points).largest_permeability() / mu0;
  const bool is_steel = points.back().flux_density > 1.6;
  if (permeability > (heading.field.unit && !is_steel ? 1e6 : 1e5)) {
    return fmt::format(
        "the relative permeability reaches {:.2g}, which is hardly possible. Check the unit of H, "
        "and give it in a header such as \"H (kA/m),B (T)\"",
        permeability);
  }
  const BhPoint& last = points.back();
  const BhPoint& before = points[points.size() - 2];
  if (last.flux_density - mu0 * last.field > max_usual_polarisation)
    return "no steel has so large a polarisation B - mu0 H. Check the order and the units";
  if (last.flux_density - before.flux_density < 0.7 * mu0 * (last.field - before.field)) {
    return "at its end the curve rises more slowly than vacuum's. If the table holds the "
           "polarisation, name that column J";
  }
  if (!heading.field.unit && heading.response.unit.value_or(1) != 1)
    return "only B has a unit, so H is taken in A/m. Give its unit too";
  return "";
}

}  // namespace

BhRows read_second_quadrant(std::string_view text, const std::string& file) {
  const NumberTable table = parse_number_table(text, file);
  if (table.rows.size() < 2)
    throw InputError({file, 1}, "the curve needs two or more rows of H and B");
  BhHeading heading = find_columns(table, file);
  BhRows result{{}, std::move(heading.warnings)};
  const auto has_row = [&](const auto& test) {
    return std::ranges::any_of(
        table.rows, [&](const NumberTable::Row& row) { return test(point_in(row, heading)); });
  };
  // Without a header, only its size tells a column of H from one of B.
  if (!heading.field.unit && !heading.response.unit &&
      !has_row([](const BhPoint& point) { return std::abs(point.field) > max_polarisation; }))
    std::swap(heading.field.place, heading.response.place);
  if (!has_row([](const BhPoint& point) { return point.field < 0; }))
    heading.field.unit = -heading.field.unit.value_or(1);
  for (const NumberTable::Row& row : table.rows)
    result.rows.emplace_back(point_in(row, heading), row.line);
  std::ranges::stable_sort(result.rows, {}, [](const auto& row) { return row.first.field; });
  return result;
}

BhTable parse_bh_table(std::string_view text, const std::string& file) {
  NumberTable table = parse_number_table(text, file);
  if (table.rows.size() < 2) {
    throw InputError({file, 1}, "a B-H table needs two or more rows of H and B");
  }
  BhHeading heading = find_columns(table, file);
  if (std::ranges::is_sorted(table.rows, std::greater(), [&](const NumberTable::Row& row) {
        return point_in(row, heading).field;
      })) {
    std::ranges::reverse(table.rows);
  }
  std::vector<BhPoint> points{{0, 0}};
  for (const NumberTable::Row& row : table.rows) {
    const BhPoint point = point_in(row, heading);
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
    if (!is_magnetic(point, max_polarisation)) {
      throw InputError({file, row.line},
                       fmt::format("no material has B = {:g} T at H = {:g} A/m. Name the columns "
                                   "and their units in a header, as in \"B (mT),H (kA/m)\"",
                                   point.flux_density, point.field));
    }
    points.push_back(point);
  }
  if (points.size() < 2) throw InputError({file, 1}, "the B-H table holds nothing but zeros");
  if (const std::string doubt = doubt_about(points, heading); !doubt.empty())
    heading.warnings.push_back(located({file}, doubt));
  return {BhCurve(std::move(points)), std::move(heading.warnings)};
}

}  // namespace fluxmap
