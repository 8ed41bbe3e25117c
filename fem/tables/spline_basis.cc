// Piecewise cubics in Hermite's form. A spline's slopes make its second derivative continuous, and
// its third too at the second and the last but one knot ("not a knot": de Boor, 1978, chapter 4).

#include "fem/tables/spline_basis.h"

#include <Eigen/LU>
#include <algorithm>

namespace fluxmap::fem {
namespace {

/// Column j has the slopes of the spline that is 1 at knot j.
Eigen::MatrixXd cardinal_slopes(std::span<const double> knots) {
  const auto count = static_cast<int>(knots.size());
  Eigen::MatrixXd left = Eigen::MatrixXd::Zero(count, count);
  Eigen::MatrixXd right = left;
  if (count == 1) return right;
  // Adds weight (first s_k + second s_k+1 - (first + second) secant_k) to an equation.
  const auto add = [&](int row, int interval, double first, double second, double weight) {
    const double by_value = weight * (first + second) / (knots[interval + 1] - knots[interval]);
    left(row, interval) += weight * first;
    left(row, interval + 1) += weight * second;
    right(row, interval) -= by_value;
    right(row, interval + 1) += by_value;
  };
  const auto width = [&](int interval) {
    return (knots[interval + 1] - knots[interval]) / (knots.back() - knots.front());
  };
  for (int knot = 1; knot + 1 < count; ++knot) {
    add(knot, knot - 1, 1, 2, width(knot));
    add(knot, knot, 2, 1, width(knot - 1));
  }
  if (count == 2) {
    add(0, 0, 1, 0, 1);
    add(1, 0, 0, 1, 1);
  } else {
    add(0, 0, 1, 1, 1);
    add(count - 1, count - 2, 1, 1, 1);
  }
  if (count > 3) {  // three knots give a parabola
    add(0, 1, 1, 1, -std::pow(width(0) / width(1), 2));
    add(count - 1, count - 3, 1, 1, -std::pow(width(count - 2) / width(count - 3), 2));
  }
  return left.partialPivLu().solve(right);
}

std::vector<double> unit_entries(std::size_t count, std::size_t own) {
  std::vector<double> entries(count);
  entries[own] = 1;
  return entries;
}

}  // namespace

SplineBasis::SplineBasis(std::span<const double> knots) : knots_(knots.begin(), knots.end()) {}

void SplineBasis::add_function(std::span<const double> values, std::span<const double> slopes) {
  std::vector<double>& function = functions_.emplace_back();
  function.insert(function.end(), {values.front(), slopes.front(), 0, 0, 0});
  for (std::size_t knot = 0; knot + 1 < knots_.size(); ++knot) {
    const double width = knots_[knot + 1] - knots_[knot];
    const double secant = (values[knot + 1] - values[knot]) / width;
    function.insert(
        function.end(),
        {values[knot], slopes[knot], (3 * secant - 2 * slopes[knot] - slopes[knot + 1]) / width,
         (slopes[knot] + slopes[knot + 1] - 2 * secant) / (width * width), 0});
  }
  function.insert(function.end(), {values.back(), slopes.back(), 0, 0, 0});
}

SplineBasis SplineBasis::cardinal(std::span<const double> knots) {
  SplineBasis basis(knots);
  const Eigen::MatrixXd slopes = cardinal_slopes(knots);
  for (int knot = 0; knot < std::ssize(knots); ++knot)
    basis.add_function(unit_entries(knots.size(), knot), {slopes.col(knot).data(), knots.size()});
  return basis;
}

SplineBasis SplineBasis::of_values(std::span<const double> knots) {
  SplineBasis basis(knots);
  for (std::size_t knot = 0; knot < knots.size(); ++knot)
    basis.add_function(unit_entries(knots.size(), knot), std::vector<double>(knots.size()));
  return basis;
}

SplineBasis SplineBasis::of_slopes(std::span<const double> knots) {
  SplineBasis basis(knots);
  for (std::size_t knot = 0; knot < knots.size(); ++knot)
    basis.add_function(std::vector<double>(knots.size()), unit_entries(knots.size(), knot));
  return basis;
}

SplineBasis SplineBasis::of_bulges(std::span<const double> knots) {
  SplineBasis basis(knots);
  basis.functions_.assign(knots.size(), std::vector<double>((knots.size() + 1) * order));
  for (std::size_t knot = 0; knot + 1 < knots.size(); ++knot) {
    const double width = knots[knot + 1] - knots[knot];
    const std::array powers{16 / std::pow(width, 2), -32 / std::pow(width, 3),
                            16 / std::pow(width, 4)};
    std::ranges::copy(powers, &basis.functions_[knot][(knot + 1) * order + 2]);
  }
  return basis;
}

int SplineBasis::piece_of(std::span<const double> knots, double at) {
  return static_cast<int>(std::ranges::upper_bound(knots, at) - knots.begin()) -
         (at == knots.back() ? 1 : 0);
}

double SplineBasis::value_of(const std::vector<double>& function, int piece, double at) const {
  double sum = 0;
  for (int power = order - 1; power >= 0; --power)
    sum = sum * (at - origin_of(knots_, piece)) + function[piece * order + power];
  return sum;
}

SplineBasis SplineBasis::integral() const {
  SplineBasis result = *this;
  for (std::vector<double>& function : result.functions_) {
    for (int piece = 0; piece <= std::ssize(knots_); ++piece) {
      for (int power = order - 1; power > 0; --power)
        function[piece * order + power] = function[piece * order + power - 1] / power;
      function[piece * order] =
          piece > 0 ? value_of(function, piece - 1, origin_of(knots_, piece)) : 0;
    }
    const double offset = value_of(function, piece_of(knots_, 0), 0);
    for (std::size_t entry = 0; entry < function.size(); entry += order) function[entry] -= offset;
  }
  return result;
}

SplineBasis SplineBasis::at_zero() const {
  SplineBasis result(knots_);
  for (const std::vector<double>& function : functions_)
    result.add_function(std::vector(knots_.size(), value_of(function, piece_of(knots_, 0), 0)),
                        std::vector<double>(knots_.size()));
  return result;
}

}  // namespace fluxmap::fem
