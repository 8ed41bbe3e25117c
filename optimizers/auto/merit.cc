// The l1 merit function phi(x) = cost(x) + sum_i rho_i violation_i(x), whose penalties rho_i follow
// the Lagrange multipliers by the rule of Powell (1978).

#include "optimizers/auto/merit.h"

namespace fluxmap::optimizers {

double Merit::mended(const Iterate& from, const Iterate& to) const {
  const auto charge = [&](const Iterate& at) {
    const Vector beyond = (form_->violations(at.response).array() - band_).max(0);
    return penalties_.dot(beyond) +
           multipliers_.dot(at.response.tail(beyond.size()).cwiseMax(-band_).cwiseMin(band_));
  };
  return charge(from) - charge(to);
}

void Merit::prepare(const Plan& plan, double tolerance, double noise) {
  restores_ = plan.restores;
  if (restores_) return;
  band_ = std::min(3 * noise, tolerance / 2);
  multipliers_ = plan.multipliers(*form_);
  Vector multipliers = multipliers_.cwiseAbs();
  if (plan.next.multipliers.size() > 0) {
    // Those of a match's subproblem refer to half its squared cost.
    const double unit = form_->is_least_squares ? (plan.now.cost + plan.next.cost) / 2 + 1e-300 : 1;
    multipliers =
        multipliers.cwiseMax(plan.next.multipliers.tail(penalties_.size()).cwiseAbs() / unit);
  }
  const Vector needed = (1.5 * multipliers).cwiseMax(1e-3 * plan.gradient_scale);
  penalties_ = needed.cwiseMax((penalties_ + needed) / 2);
  const double loss = plan.next.cost - plan.now.cost;
  const double gained = mended(plan.now, plan.next);
  const bool is_real = !plan.now.feasible || plan.now.violation - plan.next.violation > tolerance;
  if (is_real && gained > 0 && gained < 1.3 * loss) penalties_ *= 1.5 * loss / gained;
}

double Merit::gain(const Iterate& from, const Iterate& to) const {
  return restores_ ? from.violation - to.violation : from.cost - to.cost + mended(from, to);
}

}  // namespace fluxmap::optimizers
