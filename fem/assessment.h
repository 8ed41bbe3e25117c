#pragma once

#include <numeric>
#include <vector>

#include "core/estimate.h"

namespace fluxmap::fem {

/// A quantity's value, and where in the mesh its error comes from.
struct Assessment {
  Estimate estimate;
  /// The size of each cell's share of the error, and the sum of all shares with their signs.
  std::vector<double> indicators;
  double net_error = 0;
  /// For a peak: how far |B| in each cell might exceed it.
  std::vector<double> overshoots;

  void add_share(int cell, double share) {
    indicators[cell] += std::abs(share);
    net_error += share;
  }

  /// Cubics see about half of the error at a corner, so shares that do not cancel count twice.
  /// Shares that do cancel may do so by luck, and still count half.
  void sum_shares() {
    estimate.error =
        std::reduce(indicators.begin(), indicators.end()) / 2 + 1.5 * std::abs(net_error);
  }
};

}  // namespace fluxmap::fem
