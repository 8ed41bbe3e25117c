#pragma once

#include <memory>

#include "fem/dynamics/transient_field.h"

namespace fluxmap::fem::plane::transient {

/// All arguments must outlive the result.
std::unique_ptr<TransientField> discretise(const TransientProblem& problem, const Travel& travel,
                                           const Task& task);

}  // namespace fluxmap::fem::plane::transient
