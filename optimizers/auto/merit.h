#pragma once

#include "optimizers/auto/planner.h"

namespace fluxmap::optimizers {

/// The l1 merit function, cost + sum penalty_i violation_i, with Powell's (1978) rule for the
/// penalties. Within the noise of its limit, a constraint counts by its multiplier instead. In a
/// restoration it is the norm of the violations.
class Merit {
 public:
  explicit Merit(const ResponseLayout& form)
      : form_(&form),
        penalties_(Vector::Zero(std::ssize(form.constraints))),
        multipliers_(penalties_) {}

  /// Raises the penalties above the multipliers, and until the planned step counts as progress.
  void prepare(const Plan& plan, double tolerance, double noise);
  [[nodiscard]] double gain(const Iterate& from, const Iterate& to) const;
  /// Follows a change of the constraints' working scales by these factors.
  void rescale(const Vector& factors) { penalties_ = penalties_.cwiseProduct(factors); }

 private:
  [[nodiscard]] double mended(const Iterate& from, const Iterate& to) const;

  const ResponseLayout* form_;
  Vector penalties_, multipliers_;
  double band_ = 0;
  bool restores_ = false;
};

}  // namespace fluxmap::optimizers
