#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/materials/bh_curve.h"

namespace fluxmap {

struct BhTable {
  BhCurve curve;
  /// What makes the table, or its reading, doubtful.
  std::vector<std::string> warnings;
};

/// H in A/m and B in T, unless the text says otherwise. Without names, the columns are taken in the
/// order that is physical.
BhTable parse_bh_table(std::string_view text, const std::string& file);

struct BhRows {
  /// Each with its line.
  std::vector<std::pair<BhPoint, int>> rows;
  std::vector<std::string> warnings;
};

/// A magnet's rows in SI units, by rising H, which is negative where it opposes B.
BhRows read_second_quadrant(std::string_view text, const std::string& file);

}  // namespace fluxmap
