#pragma once

#include <complex>
#include <optional>
#include <span>
#include <vector>

namespace fluxmap::circuits {

/// Samples joined by cubics that do not overshoot a step, so that measures vary smoothly as the
/// samples move. A measure that has no value throws a SimulationError.
class Waveform {
 public:
  /// A frequency is interpolated by its logarithm. A swept value may fall.
  enum class Axis { time, frequency, swept_value };

  Waveform(std::span<const double> axis, std::span<const double> values, Axis kind);

  /// In the order of the sweep.
  [[nodiscard]] double first() const { return sense_ * axis_.front(); }
  [[nodiscard]] double last() const { return sense_ * axis_.back(); }

  [[nodiscard]] double at(double x) const;
  [[nodiscard]] double slope(double x) const;
  [[nodiscard]] double mean(double from, double to) const;
  [[nodiscard]] double rms(double from, double to) const;
  /// The maximum for `sign` 1, the minimum for -1.
  [[nodiscard]] double extreme(double sign, double from, double to) const;
  /// The amplitude of the sine of that frequency.
  [[nodiscard]] double harmonic(double frequency, double from, double to) const;
  /// The first x after `from` at which it passes `level`: rising for a positive `direction`,
  /// falling for a negative one, else either way. All of that goes by the order of the sweep.
  [[nodiscard]] std::optional<double> crossing(double level, double direction, double from) const;

 private:
  /// One interval's cubic in t from 0 to 1.
  struct Cubic {
    double constant, linear, square, cube;

    [[nodiscard]] double at(double t) const {
      return constant + t * (linear + t * (square + t * cube));
    }
    [[nodiscard]] double slope(double t) const { return linear + t * (2 * square + 3 * t * cube); }
  };
  /// A part of one interval.
  struct Piece {
    int interval;
    double low, high;
  };

  [[nodiscard]] double width(int interval) const {
    return warped_[interval + 1] - warped_[interval];
  }
  [[nodiscard]] double x_at(int interval, double t) const;
  [[nodiscard]] double secant(int interval) const;
  [[nodiscard]] double akima_slope(int knot) const;
  [[nodiscard]] double knot_slope(int knot) const;
  [[nodiscard]] Cubic cubic(int interval) const;
  /// The interval and the t within it.
  [[nodiscard]] std::pair<int, double> locate(double x) const;
  [[nodiscard]] std::vector<Piece> pieces(double from, double to) const;
  /// The mean of `term`(x, value) by Gauss's rule, on parts no longer than `longest`.
  template <class Term>
  [[nodiscard]] auto gauss_mean(double from, double to, double longest, Term term) const;
  [[nodiscard]] double mean_power(int exponent, double from, double to) const;

  Axis kind_;
  /// -1 for a falling sweep. `axis_` holds x times this, so it always rises.
  double sense_;
  bool logarithmic_;
  std::vector<double> axis_, warped_, values_;
};

/// In degrees, without jumps of a whole turn, starting within half a turn of zero.
std::vector<double> unwrapped_phase(std::span<const std::complex<double>> values);

}  // namespace fluxmap::circuits
