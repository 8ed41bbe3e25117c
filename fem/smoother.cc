#include "fem/smoother.h"

#include <algorithm>
#include <utility>

namespace fluxmap::fem {

Smoother::Smoother(const Triangles& mesh, std::vector<bool> given) : given_(std::move(given)) {
  std::vector<std::vector<int>> below(mesh.points.size());
  for (const auto& corners : mesh.corners) {
    for (const int column : corners) {
      std::ranges::copy_if(corners, std::back_inserter(below[column]),
                           [&](int row) { return row >= column; });
    }
  }
  std::vector<int> column_starts{0};
  std::vector<int> rows;
  for (std::vector<int>& column : below) {
    std::ranges::sort(column);
    std::ranges::unique_copy(column, std::back_inserter(rows));
    column_starts.push_back(static_cast<int>(rows.size()));
  }
  Cholesky& solver = solver_.emplace(std::move(column_starts), std::move(rows));

  entries_.resize(solver.entry_count());
  std::vector<double> free_entries(entries_.size());
  for (const auto& corners : mesh.corners) {
    const auto opposite = [&](int corner) {
      return mesh.points[corners.at((corner + 2) % 3)] - mesh.points[corners.at((corner + 1) % 3)];
    };
    const double twice_area = cross(opposite(0), opposite(1));
    for (int i = 0; i < 3; ++i) {
      for (int j = 0; j <= i; ++j) {
        const int place = solver.place(corners.at(i), corners.at(j));
        const double entry = dot(opposite(i), opposite(j)) / std::pow(twice_area, 1.5);
        entries_[place] += entry;
        if (!given_[corners.at(i)] && !given_[corners.at(j)]) free_entries[place] += entry;
      }
    }
  }
  for (int point = 0; point < solver.size(); ++point) {
    if (given_[point]) free_entries[solver.place(point, point)] = 1;
  }
  solver.factorise(std::move(free_entries));
}

void Smoother::fill(std::span<double> fields) const {
  const std::size_t count = given_.size();
  for (std::size_t first = 0; first < fields.size(); first += count) {
    const std::span<double> field = fields.subspan(first, count);
    for (std::size_t point = 0; point < count; ++point) {
      if (!given_[point]) field[point] = 0;
    }
    const std::vector<double> pull = solver_->multiply(entries_, field);
    for (std::size_t point = 0; point < count; ++point) {
      if (!given_[point]) field[point] = -pull[point];
    }
  }
  solver_->solve(fields);
}

}  // namespace fluxmap::fem
