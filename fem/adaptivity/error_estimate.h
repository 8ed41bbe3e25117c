#pragma once

#include <numeric>
#include <vector>

#include "core/estimate.h"

namespace fluxmap::fem {

/// A quantity's value, and where in the mesh its error comes from.
struct ErrorEstimate {
  Estimate estimate;
  /// The size of each cell's error indicator, and the sum of all indicators with their signs.
  std::vector<double> indicators;
  double net_error = 0;
  /// What the cut through open space costs. With the adjoint z, it is estimated by the integral of
  /// grad z . B over the outer half of the space, which for dipole fields is 2 to 5 times as much.
  double cut_off_error = 0;
  /// The part of the absolute sum that stems from the device and the air next to it.
  double near_absolute_sum = 0;
  /// For a peak: how far |B| in each cell might exceed it.
  std::vector<double> overshoots;

  void add_indicator(int cell, double indicator) {
    indicators[cell] += std::abs(indicator);
    net_error += indicator;
  }

  /// error = (1/d) sum|eta_K| + (d - 1/d) |sum eta_K|, for the cell indicators eta_K in d
  /// dimensions. Near a singular corner the cubic enrichment captures only about 1/d of the true
  /// error, so indicators of one sign are scaled by d. The first term guards against accidental
  /// cancellation. The factors are empirical.
  void sum_indicators(int dimension) {
    const double part = 1.0 / dimension;
    estimate.error = part * std::reduce(indicators.begin(), indicators.end()) +
                     (dimension - part) * std::abs(net_error);
  }
};

}  // namespace fluxmap::fem
