#include "fem/tables/piecewise_polynomial.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace fluxmap::fem {
namespace {

constexpr int piece_order = SplineBasis::order;

/// One coordinate's part in a value: the first of its coefficients, and their factors.
struct AxisPowers {
  std::size_t extent, first;
  std::array<double, piece_order> factors;
};

double contract(std::span<const AxisPowers> axes, const std::vector<double>& coefficients,
                std::size_t offset) {
  double sum = 0;
  for (int power = 0; power < piece_order; ++power) {
    const std::size_t index = offset * axes.front().extent + axes.front().first + power;
    sum +=
        axes.front().factors[power] *
        (axes.size() == 1 ? coefficients[index] : contract(axes.subspan(1), coefficients, index));
  }
  return sum;
}

}  // namespace

PiecewisePolynomial::PiecewisePolynomial(std::span<const SplineBasis> bases,
                                         std::vector<double> samples)
    : coefficients_(std::move(samples)) {
  // Each round expands the slowest index, and makes it the fastest.
  for (const SplineBasis& basis : bases) {
    knots_.push_back(basis.knots());
    const std::size_t others = coefficients_.size() / basis.knots().size();
    const std::size_t extent = basis.functions().front().size();
    std::vector<double> expanded(others * extent);
    for (std::size_t knot = 0; knot < basis.knots().size(); ++knot) {
      for (std::size_t other = 0; other < others; ++other) {
        for (std::size_t entry = 0; entry < extent; ++entry)
          expanded[other * extent + entry] +=
              coefficients_[knot * others + other] * basis.functions()[knot][entry];
      }
    }
    coefficients_ = std::move(expanded);
  }
}

void PiecewisePolynomial::add(double factor, const PiecewisePolynomial& other) {
  for (std::size_t entry = 0; entry < coefficients_.size(); ++entry)
    coefficients_[entry] += factor * other.coefficients_[entry];
}

double PiecewisePolynomial::at(std::span<const double> point, int first, int second) const {
  std::vector<AxisPowers> axes;
  for (int axis = 0; axis < std::ssize(knots_); ++axis) {
    const int piece = SplineBasis::piece_of(knots_[axis], point[axis]);
    const double offset = point[axis] - SplineBasis::origin_of(knots_[axis], piece);
    std::array<double, piece_order> factors{1};
    for (int power = 1; power < piece_order; ++power) factors[power] = factors[power - 1] * offset;
    for (const int differentiated : {first, second}) {
      for (int power = piece_order - 1; power >= 0 && differentiated == axis; --power)
        factors[power] = power > 0 ? power * factors[power - 1] : 0;
    }
    axes.push_back({(knots_[axis].size() + 1) * piece_order,
                    static_cast<std::size_t>(piece * piece_order), factors});
  }
  return contract(axes, coefficients_, 0);
}

/// In Horner's form; empty if it is zero.
std::string PiecewisePolynomial::polynomial_text(std::span<const std::string> names, int coordinate,
                                                 std::span<const int> pieces, int axis,
                                                 std::size_t offset, double factor) const {
  if (axis == std::ssize(knots_))
    return coefficients_[offset] == 0 ? ""
                                      : fmt::format("({:.12g})", factor * coefficients_[offset]);
  const double origin = SplineBasis::origin_of(knots_[axis], pieces[axis]);
  std::string text;
  for (int power = piece_order - 1; power >= (axis == coordinate ? 1 : 0); --power) {
    const std::string term =
        polynomial_text(names, coordinate, pieces, axis + 1,
                        (offset * (knots_[axis].size() + 1) + pieces[axis]) * piece_order + power,
                        axis == coordinate ? power * factor : factor);
    if (!text.empty()) text = fmt::format("({}{:+.12g})*{}", names[axis], -origin, text);
    if (!term.empty()) text = text.empty() ? term : fmt::format("({}+{})", term, text);
  }
  return text;
}

/// A search by halving among the pieces `low` to `high` of the next coordinate.
std::string PiecewisePolynomial::text_of(std::span<const std::string> names, int coordinate,
                                         std::vector<int>& pieces, int low, int high) const {
  const std::size_t axis = pieces.size();
  if (low < high) {
    const int middle = (low + high) / 2;
    return fmt::format("({} < {:.12g} ? {} :\n+ {})", names[axis], knots_[axis][middle],
                       text_of(names, coordinate, pieces, low, middle),
                       text_of(names, coordinate, pieces, middle + 1, high));
  }
  pieces.push_back(low);
  const std::string text =
      pieces.size() == knots_.size()
          ? polynomial_text(names, coordinate, pieces, 0, 0, 1)
          : text_of(names, coordinate, pieces, 0, static_cast<int>(knots_[axis + 1].size()));
  pieces.pop_back();
  return text.empty() ? "0" : text;
}

std::string PiecewisePolynomial::derivative_text(std::span<const std::string> names,
                                                 int coordinate) const {
  std::vector<int> pieces;
  return text_of(names, coordinate, pieces, 0, static_cast<int>(knots_.front().size()));
}

}  // namespace fluxmap::fem
