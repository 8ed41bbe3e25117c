#pragma once

#include <span>
#include <vector>

#include "fem/physics/magnetostatics_3d/analysis.h"

namespace fluxmap::fem::solid {

/// The exact derivatives of the discrete functionals by `dual_width` variables, from variable
/// `first` on, whose node velocities and media `moving` carries. As in the plane, the adjoints of
/// the error estimate serve again.
std::vector<FixedDual> differentiate(const Domain<FixedDual>& moving, int first,
                                     std::span<const double> potential,
                                     std::span<const Functional> functionals,
                                     std::span<const AdjointSolution> analyses);

}  // namespace fluxmap::fem::solid
