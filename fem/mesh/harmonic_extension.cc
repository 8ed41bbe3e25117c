// Mesh motion by harmonic extension: div(k grad d) = 0 for the displacement d, which is given on
// the geometry's edges. The stiffness k is larger in small cells.

#include "fem/mesh/harmonic_extension.h"

#include <algorithm>
#include <utility>

#include "core/geometry/vector2.h"
#include "fem/linalg/sparsity.h"

namespace fluxmap::fem {
namespace {

/// The gradients of a simplex's barycentric coordinates, and its measure times a constant.
template <class Place, std::size_t corner_count>
std::pair<std::array<Place, corner_count>, double> gradients_of(
    const std::vector<Place>& points, const std::array<int, corner_count>& corners) {
  // Gram and Schmidt's method: each corner adds a direction at right angles to the earlier ones.
  std::array<Place, corner_count> gradients{};
  double measure = 1;
  for (std::size_t added = 1; added < corner_count; ++added) {
    const Place edge = points[corners[added]] - points[corners[0]];
    Place height = edge;
    for (std::size_t earlier = 1; earlier < added; ++earlier) {
      height += -dot(edge, gradients[earlier]) * (points[corners[earlier]] - points[corners[0]]);
    }
    gradients[added] = 1 / dot(height, height) * height;
    for (std::size_t earlier = 1; earlier < added; ++earlier)
      gradients[earlier] += -dot(edge, gradients[earlier]) * gradients[added];
    measure *= norm(height);
  }
  for (std::size_t corner = 1; corner < corner_count; ++corner)
    gradients[0] = gradients[0] - gradients[corner];
  return {gradients, measure};
}

}  // namespace

template <class Place, std::size_t corner_count>
HarmonicExtension::HarmonicExtension(const std::vector<Place>& points,
                                     const std::vector<std::array<int, corner_count>>& cells,
                                     std::vector<bool> given)
    : given_(std::move(given)) {
  solver_ = std::make_unique<Cholesky>(pattern_of_cells(static_cast<int>(points.size()), cells));
  Cholesky& solver = *solver_;

  entries_.resize(solver.entry_count());
  std::vector<double> free_entries(entries_.size());
  for (const auto& corners : cells) {
    const auto [gradients, measure] = gradients_of(points, corners);
    const double weight = std::pow(measure, 1.0 / (corner_count - 1));
    for (int i = 0; i < std::ssize(corners); ++i) {
      for (int j = 0; j <= i; ++j) {
        const int place = solver.place(corners.at(i), corners.at(j));
        const double entry = weight * dot(gradients.at(i), gradients.at(j));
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

template HarmonicExtension::HarmonicExtension(const std::vector<Point>&,
                                              const std::vector<std::array<int, 3>>&,
                                              std::vector<bool>);
template HarmonicExtension::HarmonicExtension(const std::vector<Point3>&,
                                              const std::vector<std::array<int, 2>>&,
                                              std::vector<bool>);
template HarmonicExtension::HarmonicExtension(const std::vector<Point3>&,
                                              const std::vector<std::array<int, 3>>&,
                                              std::vector<bool>);
template HarmonicExtension::HarmonicExtension(const std::vector<Point3>&,
                                              const std::vector<std::array<int, 4>>&,
                                              std::vector<bool>);

void HarmonicExtension::fill(std::span<double> fields) const {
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
