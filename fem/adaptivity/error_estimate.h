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
  /// What the cut through open space costs. With the adjoint z, it is estimated by the integral of
  /// grad z . B over the outer half of the space, which for dipole fields is 2 to 5 times as much.
  double cut_off_error = 0;
  /// The part of the gross that stems from the device and the air next to it.
  double near_gross = 0;
  /// For a peak: how far |B| in each cell might exceed it.
  std::vector<double> overshoots;

  void add_share(int cell, double share) {
    indicators[cell] += std::abs(share);
    net_error += share;
  }

  /// At a corner, cubics see only one part of the error in as many as space has dimensions, so
  /// shares that do not cancel count that many times. Shares that do cancel may do so by luck, and
  /// still count in part.
  void sum_shares(int dimension) {
    const double part = 1.0 / dimension;
    estimate.error = part * std::reduce(indicators.begin(), indicators.end()) +
                     (dimension - part) * std::abs(net_error);
  }
};

}  // namespace fluxmap::fem
