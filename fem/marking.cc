#include "fem/marking.h"

#include <algorithm>
#include <numeric>

namespace fluxmap::fem {
namespace {

// Aiming below the goal saves a pass, and leaves room for the designs that the mesh morphs to.
constexpr double margin = 1.8;
// The estimate on a coarse mesh cannot plan a far finer one.
constexpr double largest_factor = 30;

}  // namespace

void mark_cells(const Analysis& analysis, double factor, std::vector<double>& excess) {
  const double gain = std::min(margin * factor, largest_factor);
  const double allowed = analysis.estimate.error / gain;
  for (std::size_t cell = 0; cell < analysis.overshoots.size(); ++cell) {
    excess[cell] = std::max(excess[cell], std::pow(analysis.overshoots[cell] / allowed, 2));
  }
  const std::vector<double>& shares = analysis.indicators;
  const double total = std::reduce(shares.begin(), shares.end());
  const double aim = analysis.overshoots.empty() ? total / gain : allowed / 2;
  if (total <= aim) return;
  // A cell cut into k has k shares of 1/k^3 each.
  std::vector<double> roots(shares.size());
  std::ranges::transform(shares, roots.begin(), [](double share) { return std::cbrt(share); });
  double threshold = std::ranges::max(roots);
  const auto predicted = [&] {
    double sum = 0;
    for (const double root : roots) sum += root * std::pow(std::min(root, threshold), 2);
    return sum;
  };
  while (predicted() > aim) threshold *= 0.9;
  for (std::size_t cell = 0; cell < shares.size(); ++cell) {
    excess[cell] = std::max(excess[cell], std::pow(roots[cell] / threshold, 3));
  }
}

}  // namespace fluxmap::fem
