#pragma once

#include "optimizers/driver/design_space.h"

namespace fluxmap::optimizers {

/// Extends to all points a function that takes only the listed values of the discrete variables.
std::optional<ValueAndJacobian> interpolate_between_values(const VectorFunction& listed,
                                                           const DesignSpace& space,
                                                           const Vector& point, bool with_jacobian);

}  // namespace fluxmap::optimizers
