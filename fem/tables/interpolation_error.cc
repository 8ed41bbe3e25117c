// A spline is off by about as much as the cubic through the four nearest samples, and that follows
// from the divided difference of five. Along the position x, the co-energy is Hermite's cubic, so
// the force F is off by h^3 |d^3F/dx^3| / 125. That derivative is taken from the change of
// d^2F/dx^2 between the intervals, and from how d^2F/dx^2 compares with F within each, as if F were
// a power of the gap.

#include "fem/tables/interpolation_error.h"

#include <algorithm>

namespace fluxmap::fem {
namespace {

/// The error of a force averages out in the motion. That of a linkage does not, and counts so many
/// times.
constexpr double value_strictness = 10;
/// A cubic's error follows from the divided difference of so many knots.
constexpr int stencil_size = 5;

/// The factors of the samples from `first` on that give the error of a cubic in an interval's
/// middle.
std::array<double, stencil_size> error_stencil(std::span<const double> knots, int first,
                                               int interval) {
  const double middle = (knots[interval] + knots[interval + 1]) / 2;
  const auto own = knots.subspan(first, stencil_size);
  double product = 1 / std::max(middle - own.front(), own.back() - middle);
  for (const double knot : own) product *= std::abs(middle - knot);
  std::array<double, stencil_size> factors{};
  for (int entry = 0; entry < stencil_size; ++entry) {
    factors.at(entry) = product;
    for (const double other : own)
      factors.at(entry) /= other == own[entry] ? 1 : own[entry] - other;
  }
  return factors;
}

class InterpolationTest {
 public:
  InterpolationTest(const TableLayout& layout, const Table& table, const CurrentRanges& reached)
      : layout_(&layout), table_(&table), reached_(&reached), errors_{{}, table} {
    for (const std::vector<double>& knots : table.knots)
      errors_.by_interval.emplace_back(knots.size() - 1);
    errors_.worsened.bulges.resize(table.size());
  }

  InterpolationErrors run(const PiecewisePolynomial& coenergy) {
    for (int column = 0; column < std::ssize(table_->values); ++column) {
      if (column == layout_->energy_column) continue;
      find_sizes(column);
      for (std::size_t point = 0; point < table_->size(); ++point) {
        if (!is_reached(point)) continue;
        for (std::size_t axis = 0; axis < table_->knots.size(); ++axis)
          test_spline(column, axis, point);
        if (column == layout_->force_column) test_coenergy(coenergy, point);
      }
    }
    return std::move(errors_);
  }

 private:
  [[nodiscard]] std::vector<double> place_of_point(std::size_t point) const {
    std::vector<double> place;
    for (std::size_t axis = 0; axis < table_->knots.size(); ++axis)
      place.push_back(table_->knots[axis][table_->knot_of(point, axis)]);
    return place;
  }

  /// Whether it bounds an interval that a current has entered.
  [[nodiscard]] bool is_reached(std::size_t point) const {
    for (std::size_t axis = 1; axis < table_->knots.size(); ++axis) {
      const std::vector<double>& knots = table_->knots[axis];
      const int knot = table_->knot_of(point, axis);
      const auto [low, high] = (*reached_)[axis - 1];
      if ((knots[knot] > 0 && knots[knot - 1] >= high) ||
          (knots[knot] < 0 && knots[knot + 1] <= low))
        return false;
    }
    return true;
  }

  /// By position: the size of a column's values, and at least a small part of its largest.
  void find_sizes(int column) {
    sizes_.assign(table_->knots.front().size(), 0);
    for (std::size_t point = 0; point < table_->size(); ++point) {
      double& size = sizes_[table_->knot_of(point, 0)];
      if (is_reached(point)) size = std::max(size, std::abs(table_->values[column][point].val()));
    }
    const double floor = 0.03 * std::ranges::max(sizes_);
    for (double& size : sizes_) size = std::max({size, floor, 1e-300});
  }

  /// The interval that begins at the point.
  void test_spline(int column, std::size_t axis, std::size_t point) {
    const auto count = static_cast<int>(table_->knots[axis].size());
    const int interval = table_->knot_of(point, axis);
    const std::size_t stride = table_->stride(axis);
    const std::vector<double> place = place_of_point(point);
    const bool has_no_current =
        std::all_of(place.begin() + 1, place.end(), [](double current) { return current == 0; });
    const bool is_force = column == layout_->force_column;
    const bool is_spline =
        axis > 0 || !layout_->is_gradient(column) || (is_force && has_no_current);
    if (!is_spline || count < stencil_size || interval + 1 == count || !is_reached(point + stride))
      return;
    // Of the two stencils round the interval, one may reach across a knee that is elsewhere.
    double least = Box::far;
    for (const int before : {1, 2}) {
      const int first = std::clamp(interval - before, 0, count - stencil_size);
      const std::array factors = error_stencil(table_->knots[axis], first, interval);
      double error = 0;
      double noise = 0;
      for (int entry = 0; entry < stencil_size; ++entry) {
        const std::size_t own = point - interval * stride + (first + entry) * stride;
        error += factors.at(entry) * table_->values[column][own].val();
        noise += std::abs(factors.at(entry)) * table_->errors[column][own];
      }
      least = std::min(least, std::max(0.0, std::abs(error) - noise));
    }
    const double size =
        std::max(sizes_[table_->knot_of(point, 0)], sizes_[table_->knot_of(point + stride, 0)]);
    double& largest = errors_.by_interval[axis][interval];
    largest = std::max(largest, least / size * (is_force && axis > 0 ? 1 : value_strictness));
    for (const std::size_t end : {point, point + stride}) {
      Dual& value = errors_.worsened.values[column][end];
      if (axis == 0 || table_->knots[axis][table_->knot_of(end, axis)] != 0)
        value += std::copysign(least / 3, value.val());
    }
  }

  void test_coenergy(const PiecewisePolynomial& coenergy, std::size_t point) {
    const std::vector<double>& knots = table_->knots.front();
    const int interval = table_->knot_of(point, 0);
    const int count = static_cast<int>(knots.size()) - 1;
    if (interval == count) return;
    std::vector<double> place = place_of_point(point);
    const auto stiffness_at = [&](double position) {
      place.front() = position;
      return coenergy.at(place, 0, 0);
    };
    const auto middle_of = [&](int own) { return (knots[own] + knots[own + 1]) / 2; };
    const auto curvature_of = [&](int own) {
      const double quarter = (knots[own + 1] - knots[own]) / 4;
      return (stiffness_at(middle_of(own) + quarter) - stiffness_at(middle_of(own) - quarter)) /
             (2 * quarter);
    };
    const double width = knots[interval + 1] - knots[interval];
    const double size = (sizes_[interval] + sizes_[interval + 1]) / 2;
    // What the samples' own errors may do to the mean force in the interval.
    double noise = table_->errors[layout_->force_column][point];
    for (std::size_t axis = 1; axis < place.size(); ++axis)
      noise += table_->errors[layout_->driven[axis - 1]][point] * std::abs(place[axis]) / width / 2;
    const double curvature = curvature_of(interval);
    const double bend = std::max(0.0, std::abs(curvature) * width * width / 12 - noise);
    double change = Box::far;
    for (const int other : {interval - 1, interval + 1}) {
      if (other >= 0 && other < count)
        change = std::min(change, std::abs((curvature_of(other) - curvature) /
                                           (middle_of(other) - middle_of(interval))));
    }
    const double error = std::max(0.5 * size * std::pow(bend / size, 1.5),
                                  std::pow(width, 3) * change / 125 - noise);
    errors_.by_interval[0][interval] = std::max(errors_.by_interval[0][interval], error / size);
    errors_.worsened.bulges[point] = error * width / 3;
  }

  const TableLayout* layout_;
  const Table* table_;
  const CurrentRanges* reached_;
  InterpolationErrors errors_;
  std::vector<double> sizes_;
};

}  // namespace

InterpolationErrors estimate_interpolation(const TableLayout& layout, const Table& table,
                                           const PiecewisePolynomial& coenergy,
                                           const CurrentRanges& reached) {
  return InterpolationTest(layout, table, reached).run(coenergy);
}

}  // namespace fluxmap::fem
