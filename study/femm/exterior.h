#pragma once

#include "study/femm/plan.h"

namespace fluxmap::study {

/// Removes the separate parts beside the model: a Kelvin exterior, which becomes open space, and
/// those without a source. Throws an InputError for any other.
void keep_main_part(FemmPlan& plan);

/// Puts open space in place of the layers of FEMM's open boundary builder, or of a dual image
/// boundary.
void open_boundary(FemmPlan& plan);

}  // namespace fluxmap::study
