#pragma once

#include <array>
#include <span>

#include "fem/tables/piecewise_polynomial.h"
#include "fem/tables/table.h"

namespace fluxmap::fem {

/// By axis after the first: the lowest and the highest current.
using CurrentRanges = std::vector<std::array<double, 2>>;

struct InterpolationErrors {
  /// By axis and interval: the largest relative error.
  std::vector<std::vector<double>> by_interval;
  /// The table with such errors put into it.
  Table worsened;
};

/// What a table is likely to miss between its knots, at the currents that have been `reached`.
InterpolationErrors estimate_interpolation(const TableLayout& layout, const Table& table,
                                           const PiecewisePolynomial& coenergy,
                                           const CurrentRanges& reached);

}  // namespace fluxmap::fem
