#pragma once

#include <span>
#include <string>
#include <vector>

#include "fem/device.h"

namespace fluxmap::fem {

/// Warnings of what can be solved, but is hardly what was meant. It needs no mesh.
std::vector<std::string> find_mistakes(const Device& device, std::span<const Quantity> quantities);

}  // namespace fluxmap::fem
