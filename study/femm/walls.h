#pragma once

#include <string>

#include "study/femm/plan.h"
#include "study/femm/shape_text.h"

namespace fluxmap::study {

/// The `boundary` and the `holes` of a model, with FEMM's condition on each edge.
std::string walls_text(const FemmFile& file, const FemmPlan& plan, const ShapeText& shapes);

/// Whether the model is one of many like parts, such as a motor's pole.
bool is_periodic(const FemmPlan& plan);

}  // namespace fluxmap::study
