#include "fem/linalg/sparse_rows.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace fluxmap::fem::solid {

SparseRows::SparseRows(int total_count, int first_row, int row_count, std::vector<int> cells,
                       int width)
    : total(total_count), width_(width), cells_(std::move(cells)), offsets_(cells_.size() * width) {
  number_columns(first_row, row_count);
  const auto is_own = [&](int column) { return column >= 0 && column < row_count; };
  std::vector<int> ends(row_count + 1);
  for (const int row : cells_) {
    if (is_own(row)) ++ends[row + 1];
  }
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  std::vector<int> places(ends.back());
  for (int place = 0; place < std::ssize(cells_); ++place) {
    if (is_own(cells_[place])) places[ends[cells_[place]]++] = place;
  }
  std::vector<int> last_row(unknowns.size(), -1);
  std::vector<std::uint16_t> offset_of(unknowns.size());
  starts.push_back(0);
  for (int row = 0, first = 0; row < row_count; first = ends[row++]) {
    const std::span own_places = std::span(places).subspan(first, ends[row] - first);
    const auto cell_at = [&](int place) {
      return std::span(cells_).subspan(place - place % width, width);
    };
    if (own_places.empty()) idle_rows_.push_back(row);
    columns.push_back(row);
    last_row[row] = row;
    for (const int place : own_places) {
      for (const int column : cell_at(place)) {
        if (column >= 0 && std::exchange(last_row[column], row) != row) columns.push_back(column);
      }
    }
    std::sort(columns.begin() + starts.back(), columns.end());
    for (int entry = starts.back(); entry < std::ssize(columns); ++entry)
      offset_of[columns[entry]] = entry - starts.back();
    for (const int place : own_places) {
      std::ranges::transform(cell_at(place), &offsets_[static_cast<std::size_t>(place) * width],
                             [&](int column) { return offset_of[std::max(column, 0)]; });
    }
    diagonals.push_back(starts.back() + offset_of[row]);
    starts.push_back(static_cast<int>(columns.size()));
  }
  columns.shrink_to_fit();
  values.resize(columns.size());
}

void SparseRows::number_columns(int first_row, int row_count) {
  unknowns.resize(row_count);
  std::iota(unknowns.begin(), unknowns.end(), first_row);
  const auto is_foreign = [&](int unknown) {
    return unknown >= 0 && (unknown < first_row || unknown >= first_row + row_count);
  };
  std::vector<int> foreign;
  std::ranges::copy_if(cells_, std::back_inserter(foreign), is_foreign);
  std::ranges::sort(foreign);
  std::ranges::unique_copy(foreign, std::back_inserter(unknowns));
  for (int& unknown : cells_) {
    if (is_foreign(unknown)) {
      unknown =
          static_cast<int>(std::lower_bound(unknowns.begin() + row_count, unknowns.end(), unknown) -
                           unknowns.begin());
    } else if (unknown >= 0) {
      unknown -= first_row;
    }
  }
}

void SparseRows::clear() {
  std::ranges::fill(values, 0);
  for (const int row : idle_rows_) values[diagonals[row]] = 1;
}

void SparseRows::add(int cell, std::span<const double> matrix) {
  const int* members = &cells_[static_cast<std::size_t>(cell) * width_];
  const std::uint16_t* offsets = &offsets_[static_cast<std::size_t>(cell) * width_ * width_];
  for (int row = 0; row < width_; ++row) {
    if (members[row] < 0 || members[row] >= row_count()) continue;
    double* entries = &values[starts[members[row]]];
    for (int column = 0, entry = row * width_; column < width_; ++column, ++entry) {
      if (members[column] >= 0) entries[offsets[entry]] += matrix[entry];
    }
  }
}

}  // namespace fluxmap::fem::solid
