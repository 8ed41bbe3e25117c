#pragma once

#include <algorithm>

#include "optimizers/subproblem/subproblem.h"

namespace fluxmap::optimizers {

/// Judges steps by cost plus a penalty on the violation, and keeps the radius within which a model
/// has earned trust.
class TrustRegion {
 public:
  explicit TrustRegion(double radius) : radius_(radius), trusted_radius_(radius) {}

  [[nodiscard]] double radius() const { return radius_; }
  /// Steps that have failed since the last good one.
  [[nodiscard]] int rejections() const { return rejections_; }

  /// Raises the penalty until the planned step counts as progress. `least` is what the multipliers
  /// call for. While restoring feasibility, only the violation counts.
  void prepare(const Iterate& now, const Iterate& planned, bool restores, double least,
               double tolerance);
  [[nodiscard]] double gain(const Iterate& from, const Iterate& to) const;

  /// Adapts the radius, and returns whether to keep the step. `reached` is null if it failed.
  bool judge(const Iterate& now, const Iterate& planned, const Iterate* reached);
  /// The same for a step of this length, with this ratio of actual to predicted reduction.
  bool adapt(double length, std::optional<double> fraction);
  /// After the model has been mended, goes back to half of the last radius that worked.
  void forgive() { radius_ = std::max(radius_, trusted_radius_ / 2); }

 private:
  double radius_, trusted_radius_;
  double penalty_ = 0;
  bool restores_ = false;
  int rejections_ = 0;
};

inline double step_length(const Iterate& from, const Iterate& to) {
  return (to.point - from.point).lpNorm<Eigen::Infinity>();
}

}  // namespace fluxmap::optimizers
