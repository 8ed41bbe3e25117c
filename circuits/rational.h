#pragma once

#include <array>
#include <complex>
#include <span>
#include <vector>

namespace fluxmap::circuits {

/// A response between its samples in frequency. That of a lumped circuit is a rational function, so
/// a local rational interpolant finds what lies between them, even a sharp resonance.
class RationalResponse {
 public:
  using Complex = std::complex<double>;

  /// Values below `floor` are rounding noise. `tolerance` is relative.
  RationalResponse(std::span<const double> frequencies, std::span<const Complex> values,
                   double floor, double tolerance);

  /// False if the samples are too sparse somewhere. There it joins them by a straight line.
  [[nodiscard]] bool is_resolved() const { return is_resolved_; }
  /// The samples' frequencies, and so many between them that cubics can join the rest.
  [[nodiscard]] const std::vector<double>& dense_axis() const { return dense_axis_; }
  [[nodiscard]] Complex at(double frequency) const;

 private:
  /// Through seven samples from `first`. Every other one is a support of the barycentric form.
  struct Fit {
    int first;
    std::array<Complex, 4> weights;
  };
  /// What the two fits round an interval say of one frequency.
  struct Point {
    double frequency;
    Complex value{};
    std::array<Complex, 2> denominators{};
    double disagreement = 0;
  };

  [[nodiscard]] Fit fit_from(int first) const;
  [[nodiscard]] Point point_at(int interval, double frequency) const;
  /// Adds the frequencies between two points. Returns whether the fits agree at all of them.
  bool bisect(int interval, const Point& low, const Point& high);

  std::vector<double> frequencies_, dense_axis_;
  std::vector<Complex> values_;
  double floor_, tolerance_;
  std::vector<Fit> fits_;
  std::vector<bool> is_trusted_;
  bool is_resolved_ = true;
};

}  // namespace fluxmap::circuits
