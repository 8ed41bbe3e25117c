// Marking by equidistribution. A cell with the indicator eta that is cut into k cells leaves
// k^(1 - p) eta, where p is Simplex::fraction_power. The fewest cells reach a target sum when all
// new indicators are equal, so k = eta^(1/p) / t for one threshold t.

#include "fem/adaptivity/marking.h"

#include <algorithm>
#include <numeric>

#include "fem/mesh/simplex.h"

namespace fluxmap::fem {
namespace {

// The estimate on a coarse mesh cannot plan a far finer one.
constexpr double largest_plane_factor = 30;
constexpr double largest_solid_factor = 5;

}  // namespace

void mark_cells(const ErrorEstimate& error_estimate, double factor, int dimension,
                std::vector<double>& excess) {
  const double power = dimension == 2 ? Simplex<2>::fraction_power : Simplex<3>::fraction_power;
  const double gain = std::min(marking_safety * factor,
                               dimension == 2 ? largest_plane_factor : largest_solid_factor);
  const double allowed = error_estimate.estimate.error / gain;
  for (std::size_t cell = 0; cell < error_estimate.overshoots.size(); ++cell) {
    excess[cell] = std::max(excess[cell], std::pow(error_estimate.overshoots[cell] / allowed, 2));
  }
  const std::vector<double>& indicators = error_estimate.indicators;
  const double total = std::reduce(indicators.begin(), indicators.end());
  const double target = error_estimate.overshoots.empty() ? total / gain : allowed / 2;
  if (total <= target) return;
  // A cell that is cut into k has k indicators, each 1/k^power of its own.
  std::vector<double> roots(indicators.size());
  std::ranges::transform(indicators, roots.begin(),
                         [&](double indicator) { return std::pow(indicator, 1 / power); });
  double threshold = std::ranges::max(roots);
  const auto predicted = [&] {
    double sum = 0;
    const double scale = std::pow(threshold, power - 1);
    for (std::size_t cell = 0; cell < indicators.size(); ++cell)
      sum += std::min(indicators[cell], roots[cell] * scale);
    return sum;
  };
  while (predicted() > target) threshold *= 0.9;
  for (std::size_t cell = 0; cell < indicators.size(); ++cell) {
    excess[cell] = std::max(excess[cell], std::pow(roots[cell] / threshold, power));
  }
}

}  // namespace fluxmap::fem
