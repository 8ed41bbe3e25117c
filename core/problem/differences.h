#pragma once

#include <span>

#include "core/problem/problem.h"

namespace fluxmap {

/// Where a central difference looks, below or above `value`, for a model with this relative noise.
/// It keeps within the bounds.
double perturbed_value(const Variable& variable, double value, bool is_above, double noise,
                       double min_size = 0);

/// Like `Model::evaluate`, but a gradient that the model does not offer is taken by central
/// differences, which are one-sided at a bound.
Evaluation evaluate_with_differences(Model& model, std::span<const Variable> variables,
                                     std::span<const double> design, const Request& request);

}  // namespace fluxmap
