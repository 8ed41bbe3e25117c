#pragma once

#include <complex>
#include <span>
#include <vector>

namespace fluxmap::circuits {

/// Samples joined by a smooth cubic that does not overshoot a step (Akima, 1970, with the weights
/// of its modified form), so that measures vary smoothly as the samples move. A measure that has no
/// value throws a SimulationError.
class Waveform {
 public:
  /// A `logarithmic` axis, as of frequency, is interpolated by its logarithm.
  Waveform(std::span<const double> axis, std::span<const double> values, bool logarithmic);

  [[nodiscard]] double first() const { return axis_.front(); }
  [[nodiscard]] double last() const { return axis_.back(); }

  [[nodiscard]] double at(double x) const;
  [[nodiscard]] double slope(double x) const;
  [[nodiscard]] double mean(double from, double to) const;
  [[nodiscard]] double rms(double from, double to) const;
  /// The maximum for `sign` 1, the minimum for -1.
  [[nodiscard]] double extreme(double sign, double from, double to) const;
  /// The amplitude of the sine of that frequency.
  [[nodiscard]] double harmonic(double frequency, double from, double to) const;
  /// The first x after `from` at which it passes `level`: rising for a positive `direction`,
  /// falling for a negative one, else either way.
  [[nodiscard]] double crossing(double level, double direction, double from) const;

 private:
  /// One interval's cubic in t from 0 to 1.
  struct Cubic {
    double constant, linear, square, cube;

    [[nodiscard]] double at(double t) const {
      return constant + t * (linear + t * (square + t * cube));
    }
    [[nodiscard]] double slope(double t) const { return linear + t * (2 * square + 3 * t * cube); }
  };

  [[nodiscard]] double warped(double x) const;
  [[nodiscard]] double width(int interval) const;
  [[nodiscard]] double secant(int interval) const;
  [[nodiscard]] double knot_slope(int knot) const;
  [[nodiscard]] Cubic cubic(int interval) const;
  /// The interval and the t within it.
  [[nodiscard]] std::pair<int, double> locate(double x) const;
  /// The mean of `term`(x, value) by the trapezoidal rule, as in SPICE's own measures.
  template <class Term>
  [[nodiscard]] auto average(double from, double to, Term term) const;

  std::vector<double> axis_, values_;
  bool logarithmic_;
};

/// In degrees, without jumps of a whole turn, starting within half a turn of zero.
std::vector<double> unwrapped_phase(std::span<const std::complex<double>> values);

}  // namespace fluxmap::circuits
