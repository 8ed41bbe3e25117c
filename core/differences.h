#pragma once

#include <span>

#include "core/problem.h"

namespace fluxmap {

/// Like `Model::evaluate`, but a gradient that the model does not offer is taken by central
/// differences, which are one-sided at a bound.
Evaluation evaluate_with_differences(Model& model, std::span<const Variable> variables,
                                     std::span<const double> design, const Request& request);

}  // namespace fluxmap
