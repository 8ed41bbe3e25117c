#pragma once

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include "fem/linalg/linear_solver.h"

namespace fluxmap::fem {

/// Of `size` unknowns, each coupled to itself and to those with which it shares a cell.
template <std::size_t width>
SparsityPattern pattern_of_cells(int size, const std::vector<std::array<int, width>>& cells) {
  std::vector<int> ends(size + 1);
  for (const auto& cell : cells) {
    for (const int unknown : cell) ++ends[unknown + 1];
  }
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  std::vector<int> cells_round(width * cells.size());
  for (int index = 0; index < std::ssize(cells); ++index) {
    for (const int unknown : cells[index]) cells_round[ends[unknown]++] = index;
  }
  SparsityPattern pattern{{0}};
  pattern.rows.reserve(width * width * cells.size() / 2);
  std::vector<int> last_column(size, -1);
  for (int column = 0, next = 0; column < size; ++column) {
    pattern.rows.push_back(column);
    for (; next < ends[column]; ++next) {
      for (const int row : cells[cells_round[next]]) {
        if (row > column && std::exchange(last_column[row], column) != column)
          pattern.rows.push_back(row);
      }
    }
    std::sort(pattern.rows.begin() + pattern.column_starts.back(), pattern.rows.end());
    pattern.column_starts.push_back(static_cast<int>(pattern.rows.size()));
  }
  return pattern;
}

}  // namespace fluxmap::fem
