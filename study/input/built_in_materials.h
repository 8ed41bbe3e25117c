#pragma once

#include <memory>
#include <string>
#include <vector>

#include "core/materials/bh_curve.h"
#include "study/input/entry.h"

namespace fluxmap::study {

/// The materials that a case may name without defining them, as its own tables would be.
const std::vector<ConfigNode>& built_in_materials();

/// Null for one that has no B-H curve.
std::shared_ptr<const BhCurve> built_in_curve(const std::string& name);

}  // namespace fluxmap::study
