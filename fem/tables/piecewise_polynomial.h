#pragma once

#include <span>
#include <string>
#include <vector>

#include "fem/tables/spline_basis.h"

namespace fluxmap::fem {

/// A function of several coordinates that is a polynomial on each box of a grid.
class PiecewisePolynomial {
 public:
  /// The sum of each sample times the product of its basis functions. There is a basis for each
  /// coordinate, and among the samples the last runs fastest.
  PiecewisePolynomial(std::span<const SplineBasis> bases, std::vector<double> samples);

  /// Adds a multiple of one on the same grid.
  void add(double factor, const PiecewisePolynomial& other);

  /// Differentiated with respect to the coordinates `first` and `second`, unless they are negative.
  [[nodiscard]] double at(std::span<const double> point, int first = -1, int second = -1) const;
  /// Its derivative with respect to one coordinate, as a formula with C's operator `?:`.
  [[nodiscard]] std::string derivative_text(std::span<const std::string> names,
                                            int coordinate) const;

 private:
  [[nodiscard]] std::string text_of(std::span<const std::string> names, int coordinate,
                                    std::vector<int>& pieces, int low, int high) const;
  [[nodiscard]] std::string polynomial_text(std::span<const std::string> names, int coordinate,
                                            std::span<const int> pieces, int axis,
                                            std::size_t offset, double factor) const;

  std::vector<std::vector<double>> knots_;
  /// By piece and power of each coordinate in turn.
  std::vector<double> coefficients_;
};

}  // namespace fluxmap::fem
