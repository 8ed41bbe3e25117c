#include "optimizers/subproblem/trust_region.h"

namespace fluxmap::optimizers {

void TrustRegion::prepare(const Iterate& now, const Iterate& planned, bool restores, double least,
                          double tolerance) {
  restores_ = restores;
  if (restores) return;
  const double mended = now.violation - planned.violation;
  const double needed =
      std::max(least, mended > tolerance / 10 ? 2 * (planned.cost - now.cost) / mended : 0);
  penalty_ = std::max(needed, (penalty_ + needed) / 2);
}

double TrustRegion::gain(const Iterate& from, const Iterate& to) const {
  const double mended = from.violation - to.violation;
  return restores_ ? mended : from.cost - to.cost + penalty_ * mended;
}

bool TrustRegion::judge(const Iterate& now, const Iterate& planned, const Iterate* reached) {
  std::optional<double> fraction;
  if (reached != nullptr) fraction = gain(now, *reached) / gain(now, planned);
  return adapt(step_length(now, planned), fraction);
}

bool TrustRegion::adapt(double length, std::optional<double> fraction) {
  if (fraction > 0) {
    if (fraction > 0.5) radius_ = std::min(1.0, std::max(radius_, 2 * length));
    if (fraction < 0.1) radius_ = std::max(radius_ / 4, length / 2);
    trusted_radius_ = radius_;
    rejections_ = 0;
    return true;
  }
  // One rejected step already improves the model, so the radius shrinks by less than half.
  radius_ = fraction && rejections_ == 0 ? 0.6 * length : std::max(length / 2, radius_ / 10);
  ++rejections_;
  return false;
}

}  // namespace fluxmap::optimizers
