#pragma once

#include <memory>
#include "fem/adaptivity/discretisation.h"

namespace fluxmap::fem::plane::harmonic {

/// A planar or axisymmetric device with a frequency. All arguments must outlive it.
std::unique_ptr<Discretisation> discretise(const Device& device,
                                           std::span<const Quantity> quantities, const Task& task,
                                           const std::any& warm_start);

void check(const Device& device, std::span<const Quantity> quantities);

}  // namespace fluxmap::fem::plane::harmonic
