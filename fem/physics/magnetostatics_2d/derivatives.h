#pragma once

#include <span>
#include <vector>

#include "fem/physics/magnetostatics_2d/analysis.h"

namespace fluxmap::fem::plane {

/// The exact derivatives of the discrete functionals by `dual_width` variables, from variable
/// `first` on, whose node velocities and media `moving` carries. The adjoints of the error
/// estimate serve again, so no equation is solved: dJ = J' - adjoint . R' at a fixed potential.
std::vector<FixedDual> differentiate(const Domain<double>& domain, const Domain<FixedDual>& moving,
                                     int first, std::span<const double> potential,
                                     std::span<const Functional> functionals,
                                     std::span<const AdjointSolution> analyses);

}  // namespace fluxmap::fem::plane
