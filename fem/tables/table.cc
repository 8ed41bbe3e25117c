#include "fem/tables/table.h"

#include <algorithm>

#include "fem/coils.h"

namespace fluxmap::fem {
namespace {

constexpr std::size_t max_driven_coils = 3;

bool is_driven_besides_coils(const Device& device) {
  Device bare = device;
  for (Region& region : bare.regions) region.material.remanence = 0.0;
  for (const Coil& coil : device.coils) set_current(bare, coil, 0.0);
  return !is_only_source(bare, {});
}

}  // namespace

TableLayout::TableLayout(const TransientProblem& problem)
    : has_constant_drive(is_driven_besides_coils(problem.device)) {
  for (const Coil& coil : problem.device.coils) {
    const auto index = static_cast<int>(columns.size());
    columns.push_back(
        {.kind = Quantity::Kind::flux_linkage, .regions = coil.regions, .origin = coil.origin});
    if (problem.drives[index].kind != CoilDrive::Kind::open) driven.push_back(index);
    if (driven.size() > max_driven_coils)
      throw InputError(coil.origin,
                       "tables can have the currents of three coils at most. Join coils that are "
                       "in series, or set eddy_currents = true");
  }
  if (problem.motion) {
    force_column = static_cast<int>(columns.size());
    columns.push_back(problem.motion->force());
  }
  for (const Quantity& quantity : problem.quantities) {
    const auto is_same = [&](const Quantity& column) {
      return quantity.kind == Quantity::Kind::flux_linkage && column.kind == quantity.kind &&
             column.regions == quantity.regions;
    };
    int& column = column_of.emplace_back(std::ranges::find_if(columns, is_same) - columns.begin());
    if (problem.motion && problem.motion->is_moved_by(quantity)) column = force_column;
    if (quantity.kind >= Quantity::Kind::loss) column = -1;
    if (column == std::ssize(columns)) columns.push_back(quantity);
    if (quantity.kind == Quantity::Kind::energy && quantity.regions.empty() && !has_constant_drive)
      energy_column = column;
  }
}

std::size_t Table::stride(std::size_t axis) const {
  std::size_t product = 1;
  for (std::size_t later = axis + 1; later < knots.size(); ++later) product *= knots[later].size();
  return product;
}

Table Table::perturbed(const TableLayout& layout, bool alternates) const {
  Table other = *this;
  const std::size_t count = stride(0);
  for (int column = 0; column < std::ssize(values); ++column) {
    for (std::size_t first = 0; first < size(); first += count) {
      const double sign = alternates && first / count % 2 == 1 ? -1 : 1;
      const std::span<Dual> own = std::span(other.values[column]).subspan(first, count);
      const std::span<const double> own_errors = std::span(errors[column]).subspan(first, count);
      // One factor for all currents keeps a saturated linkage rising.
      double largest = 1e-300;
      double relative = 0;
      for (const Dual& value : own) largest = std::max(largest, std::abs(value.val()));
      for (std::size_t point = 0; point < count; ++point)
        relative = std::max(relative,
                            own_errors[point] / std::max(std::abs(own[point].val()), largest / 3));
      for (std::size_t point = 0; point < count; ++point)
        own[point] += sign * (layout.is_gradient(column)
                                  ? relative * own[point].val()
                                  : std::copysign(own_errors[point], own[point].val()));
    }
  }
  return other;
}

Table Table::shifted(int variable, double step) const {
  const auto shift = [&](Dual& number) { number = number.val() + step * number.dx(variable); };
  Table other = *this;
  for (std::vector<Dual>& column : other.values) std::ranges::for_each(column, shift);
  std::ranges::for_each(other.rest_linkages, shift);
  for (std::size_t knot = 0; knot < positions.size(); ++knot)
    other.knots.front()[knot] += step * positions[knot].dx(variable);
  return other;
}

}  // namespace fluxmap::fem
