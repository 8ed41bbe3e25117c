#include "circuits/rational.h"

#include <Eigen/SVD>
#include <algorithm>

namespace fluxmap::circuits {
namespace {

using Complex = std::complex<double>;

constexpr int supports = 4;  // numerator and denominator are cubics
constexpr double widest_ratio = 1.045;

/// The barycentric form through the four samples round an interval, with the weights that best fit
/// the four next to those (Antoulas and Anderson, 1986).
class LocalRational {
 public:
  LocalRational(const std::vector<double>& axis, const std::vector<Complex>& values, int interval)
      : axis_(&axis),
        values_(&values),
        first_(std::clamp(interval - 1, 0, static_cast<int>(axis.size()) - supports)) {
    Eigen::Matrix4cd loewner;
    int row = 0;
    for (int test = std::clamp(first_ - 2, 0, static_cast<int>(axis.size()) - 2 * supports);
         row < supports; ++test) {
      if (test >= first_ && test < first_ + supports) continue;
      for (int column = 0; column < supports; ++column) {
        loewner(row, column) =
            (values[test] - values[first_ + column]) * pole_term(axis[test], column);
      }
      loewner.row(row++).normalize();
    }
    weights_ =
        Eigen::JacobiSVD<Eigen::Matrix4cd, Eigen::NoQRPreconditioner>(loewner, Eigen::ComputeFullV)
            .matrixV()
            .col(supports - 1);
  }

  [[nodiscard]] Complex at(double frequency) const {
    Complex numerator;
    Complex denominator;
    for (int column = 0; column < supports; ++column) {
      const Complex term = weights_[column] * pole_term(frequency, column);
      numerator += term * (*values_)[first_ + column];
      denominator += term;
    }
    return numerator / denominator;
  }

 private:
  [[nodiscard]] double pole_term(double frequency, int column) const {
    const double support = (*axis_)[first_ + column];
    return support / (frequency - support);
  }

  const std::vector<double>* axis_;
  const std::vector<Complex>* values_;
  int first_;
  Eigen::Vector4cd weights_;
};

}  // namespace

Traces with_frequencies_filled_in(const Traces& sparse) {
  const std::vector<double>& axis = sparse.axis;
  if (std::ssize(axis) < 2 * supports || axis.front() <= 0) return sparse;
  Traces dense;
  for (int interval = 0; interval < std::ssize(axis); ++interval) {
    const double ratio = interval + 1 < std::ssize(axis) ? axis[interval + 1] / axis[interval] : 1;
    const int parts =
        std::max(1, static_cast<int>(std::ceil(std::log(ratio) / std::log(widest_ratio))));
    const std::size_t begin = dense.axis.size();
    for (int part = 0; part < parts; ++part)
      dense.axis.push_back(axis[interval] * std::pow(ratio, 1.0 * part / parts));
    for (const auto& [name, values] : sparse.vectors) {
      std::vector<Complex>& filled = dense.vectors[name];
      filled.push_back(values[interval]);
      if (parts == 1) continue;
      const LocalRational rational(axis, values, interval);
      for (int part = 1; part < parts; ++part)
        filled.push_back(rational.at(dense.axis[begin + part]));
    }
  }
  return dense;
}

}  // namespace fluxmap::circuits
