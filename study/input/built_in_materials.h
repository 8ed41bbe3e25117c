#pragma once

#include <memory>
#include <vector>

#include "core/materials/bh_curve.h"
#include "study/input/entry.h"

namespace fluxmap::study {

/// The materials that a case may name without defining them, as its own tables would be.
const std::vector<ConfigNode>& built_in_materials();

/// The one of them that has a curve.
inline constexpr const char* built_in_steel = "mild_steel";
std::shared_ptr<const BhCurve> built_in_steel_curve();

}  // namespace fluxmap::study
