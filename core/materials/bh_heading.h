#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/text/number_table.h"

namespace fluxmap {

/// What the text of a B-H table says of one of its columns.
struct BhColumn {
  /// The polarisation is J = B - mu0 H, or mu0 times the magnetisation M.
  enum class Quantity { field, flux_density, polarisation };

  Quantity quantity = Quantity::field;
  /// From 0.
  std::optional<std::size_t> place{};
  /// To A/m for the field, and to T for the others.
  std::optional<double> unit{};
};

struct BhHeading {
  BhColumn field{BhColumn::Quantity::field};
  BhColumn response{BhColumn::Quantity::flux_density};
  std::vector<std::string> warnings{};
};

/// Reads the names and units in the headings and comments, whatever sets them apart. The first
/// `skipped` columns number the rows. Throws an InputError for a unit that is not known.
BhHeading read_bh_heading(const NumberTable& table, std::size_t skipped, const std::string& file);

}  // namespace fluxmap
