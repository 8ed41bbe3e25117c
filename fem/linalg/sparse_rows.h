#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace fluxmap::fem::solid {

/// This rank's rows of a symmetric matrix that is summed from cells. Every cell that touches an own
/// row is added here, so no entry has to be sent to another rank.
struct SparseRows {
  /// `cells` lists `width` unknowns a cell; a negative one has no part in it.
  SparseRows(int total, int first_row, int row_count, std::vector<int> cells, int width);

  [[nodiscard]] int row_count() const { return static_cast<int>(diagonals.size()); }
  /// Leaves 1 on the diagonal of a row that no cell touches.
  void clear();
  /// `matrix` is the cell's, row by row.
  void add(int cell, std::span<const double> matrix);

  int total;
  /// The unknown of each column: the own ones first, as the rows.
  std::vector<int> unknowns;
  std::vector<int> starts;
  /// Rising within a row.
  std::vector<int> columns;
  std::vector<double> values;
  std::vector<int> diagonals;

 private:
  void number_columns(int first_row, int row_count);

  int width_;
  /// As columns.
  std::vector<int> cells_;
  /// For each entry of each cell, its place within its row.
  std::vector<std::uint16_t> offsets_;
  std::vector<int> idle_rows_;
};

}  // namespace fluxmap::fem::solid
