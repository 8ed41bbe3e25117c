#include "fem/adaptivity/marking.h"

#include <algorithm>
#include <numeric>

#include "fem/mesh/simplex.h"

namespace fluxmap::fem {
namespace {

// Aiming below the goal saves a pass, and leaves room for the designs that the mesh morphs to.
constexpr double aim_below = 1.8;
// The estimate on a coarse mesh cannot plan a far finer one.
constexpr double largest_plane_factor = 30;
constexpr double largest_solid_factor = 5;

}  // namespace

void mark_cells(const Assessment& assessment, double factor, int dimension,
                std::vector<double>& excess) {
  const double power = dimension == 2 ? Simplex<2>::share_power : Simplex<3>::share_power;
  const double gain =
      std::min(aim_below * factor, dimension == 2 ? largest_plane_factor : largest_solid_factor);
  const double allowed = assessment.estimate.error / gain;
  for (std::size_t cell = 0; cell < assessment.overshoots.size(); ++cell) {
    excess[cell] = std::max(excess[cell], std::pow(assessment.overshoots[cell] / allowed, 2));
  }
  const std::vector<double>& shares = assessment.indicators;
  const double total = std::reduce(shares.begin(), shares.end());
  const double aim = assessment.overshoots.empty() ? total / gain : allowed / 2;
  if (total <= aim) return;
  // A cell cut into k has k shares of 1/k^power each.
  std::vector<double> roots(shares.size());
  std::ranges::transform(shares, roots.begin(),
                         [&](double share) { return std::pow(share, 1 / power); });
  double threshold = std::ranges::max(roots);
  const auto predicted = [&] {
    double sum = 0;
    const double scale = std::pow(threshold, power - 1);
    for (std::size_t cell = 0; cell < shares.size(); ++cell)
      sum += std::min(shares[cell], roots[cell] * scale);
    return sum;
  };
  while (predicted() > aim) threshold *= 0.9;
  for (std::size_t cell = 0; cell < shares.size(); ++cell) {
    excess[cell] = std::max(excess[cell], std::pow(roots[cell] / threshold, power));
  }
}

}  // namespace fluxmap::fem
