#include "fem/adaptivity/dwr_3d.h"

namespace fluxmap::fem::solid {

void DwrEstimator::add_to_bubbles(int cell, const ByBubble& values,
                                  std::vector<double>& sums) const {
  for (int local = 0; local < cell_bubbles; ++local) {
    const auto [index, sign] = space_->bubble(cell, local);
    sums[index] += sign * values[local];
  }
}

Point3 DwrEstimator::correction(int cell, const MappedPoint<double>& at,
                                const ShapeTable& shapes) const {
  Point3 slope;
  for (int local = 0; local < cell_bubbles; ++local) {
    const auto [index, sign] = space_->bubble(cell, local);
    slope += -sign * amplitudes_[index] * shapes.bubbles[local];
  }
  return at.gradient(slope);
}

}  // namespace fluxmap::fem::solid
