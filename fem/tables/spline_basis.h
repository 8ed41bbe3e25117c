#pragma once

#include <span>
#include <vector>

namespace fluxmap::fem {

/// One function for each of n rising knots. Each is a polynomial on each of n + 1 pieces, of which
/// the first and the last lie beyond the knots.
class SplineBasis {
 public:
  /// So many coefficients for each piece: it has room for the integral of a cubic.
  static constexpr int order = 5;

  /// Cubic splines that are 1 at their own knot and 0 at the others, and go on as straight lines.
  static SplineBasis cardinal(std::span<const double> knots);
  /// Hermite's cubics, with the value 1 or with the slope 1 at their own knot.
  static SplineBasis of_values(std::span<const double> knots);
  static SplineBasis of_slopes(std::span<const double> knots);

  /// Quartics that are 1 halfway from their own knot to the next, and flat at both.
  static SplineBasis of_bulges(std::span<const double> knots);

  /// Where the polynomial of a piece has its origin.
  static double origin_of(std::span<const double> knots, int piece) {
    return knots[piece > 0 ? piece - 1 : 0];
  }
  /// The outer knots belong to the inner pieces.
  static int piece_of(std::span<const double> knots, double at);

  /// From 0.
  [[nodiscard]] SplineBasis integral() const;
  /// Each function as the constant that it is at 0.
  [[nodiscard]] SplineBasis at_zero() const;

  [[nodiscard]] const std::vector<double>& knots() const { return knots_; }
  /// By knot, then by piece and power.
  [[nodiscard]] const std::vector<std::vector<double>>& functions() const { return functions_; }

 private:
  explicit SplineBasis(std::span<const double> knots);
  void add_function(std::span<const double> values, std::span<const double> slopes);
  [[nodiscard]] double value_of(const std::vector<double>& function, int piece, double at) const;

  std::vector<double> knots_;
  std::vector<std::vector<double>> functions_;
};

}  // namespace fluxmap::fem
