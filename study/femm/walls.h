#pragma once

#include <string>

#include "study/femm/plan.h"
#include "study/femm/shape_text.h"

namespace fluxmap::study {

/// The `boundary`, `holes` and `inner_edges` of a model, with FEMM's condition on each edge.
/// `rotor_motion` is the key that turns what lies within an air gap element. In a sector the
/// boundary steps along the middle of the gap by the parameter `step`.
std::string walls_text(const FemmFile& file, const FemmPlan& plan, const ShapeText& shapes,
                       const std::string& rotor_motion);

/// Whether the model is one of many like parts, such as a motor's pole.
bool is_periodic(const FemmPlan& plan);

}  // namespace fluxmap::study
